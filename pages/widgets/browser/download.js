// Hands a file to the browser. The data is a line of JSON with the file's name and a number, and then its bytes.

const given = (window.urbanpvDownloads ??= new Set())

export default function ({ data }) {
  const end = data.indexOf(10)
  const { name, id, type } = JSON.parse(new TextDecoder().decode(data.subarray(0, end)))
  if (given.has(id)) return
  given.add(id)
  const link = Object.assign(document.createElement("a"), { download: name })
  link.href = URL.createObjectURL(new Blob([data.subarray(end + 1)], { type }))
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}
