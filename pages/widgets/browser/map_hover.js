// Puts a building's answer in the map's tooltip, whose template can hold only what is in the shapes: its row.

const map = (window.urbanpvMap ??= { watched: new WeakSet() })

export default function ({ data }) {
  if (!map.data) addEventListener("pointermove", watch, true)
  map.data = data
}

function watch() {
  const tooltip = document.querySelector(".deck-tooltip")
  if (!tooltip || map.watched.has(tooltip)) return
  map.watched.add(tooltip)
  new MutationObserver(() => answer(tooltip)).observe(tooltip, { childList: true })
  answer(tooltip)
}

function answer(tooltip) {
  const [, name, row] = /^(.*) #(\d+)$/s.exec(tooltip.textContent) ?? []
  if (row === undefined) return
  const line = (tag, textContent) => Object.assign(document.createElement(tag), { textContent })
  tooltip.replaceChildren(line("b", name), line("div", map.data.answers[map.data.classes.charCodeAt(row) - 48]))
}
