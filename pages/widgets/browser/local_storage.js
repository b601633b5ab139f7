// Keeps the visitor's records in her own browser. urbanpv_core/helpers/stored.py is the other half.
//
// The server sends numbered changes to single fields, which are made to whatever is stored at that moment. The
// documents go back whenever the server lacks them: in a new session, and after another tab has changed one.

const tab = (window.urbanpvStorage ??= { unsaved: new Map(), sent: 0 })
const LARGE_CHANGE = 4000

export default function ({ data, setTriggerValue }) {
  if (!tab.send) for (const type of ["storage", "pageshow"]) addEventListener(type, () => update())
  if (tab.data?.session !== data.session) Object.assign(tab, { applied: {}, known: {}, sent: 0 })
  Object.assign(tab, { data, send: setTriggerValue })
  update()
}

function update() {
  const { documents, heard, remembers } = tab.data
  let isNews = false
  for (const [name, { version, changes }] of Object.entries(documents)) {
    isNews ||= read(name) !== tab.known[name]
    const due = changes.filter(([number]) => number > (tab.applied[name] ?? 0))
    if (due.length) {
      write(name, version, due)
      tab.applied[name] = due.at(-1)[0]
      // The server repeats a change until it hears that it was made, which is worth an answer only for a file.
      isNews ||= JSON.stringify(due).length > LARGE_CHANGE
    }
    tab.known[name] = read(name)
  }
  const canRemember = !tab.unsaved.size && isAllowed()
  if (isNews || (heard === tab.sent && remembers !== canRemember)) tab.sent += 1
  if (heard < tab.sent) tab.send("stored", { number: tab.sent, texts: tab.known, applied: tab.applied, remembers: canRemember })
}

function isAllowed() {
  try {
    return localStorage.length >= 0
  } catch {
    return false
  }
}

const saved = (name) => (isAllowed() ? localStorage.getItem(name) : null)

// What storage would not take stays in this tab, so it still outlasts a restart of the server.
function read(name) {
  const unsaved = tab.unsaved.get(name)
  return unsaved ? changed(saved(name), unsaved.version, unsaved.changes) : saved(name)
}

function write(name, version, due) {
  const changes = [...(tab.unsaved.get(name)?.changes ?? []), ...due]
  tab.unsaved.delete(name)
  if (save(name, version, changes)) return
  // Storage is full or blocked. Keep what fits, and let no older value come back in place of one that does not.
  for (const [number, path, value] of changes) {
    if (!save(name, version, [[number, path, value]])) save(name, version, [[number, path, []]])
  }
  tab.unsaved.set(name, { version, changes })
}

function save(name, version, changes) {
  try {
    const text = changed(saved(name), version, changes)
    if (text === null) localStorage.removeItem(name)
    else localStorage.setItem(name, text)
    return true
  } catch {
    return false
  }
}

// A text that is damaged, or of another format, is left as it is until the visitor clears it.
function changed(text, version, changes) {
  const empty = () => Object.assign(Object.create(null), { format_version: version })
  let document = text === null ? empty() : parsed(text)
  for (const [, path, value] of changes) {
    if (!path.length) document = empty()
    else if (document?.format_version === version) put(document, path, value)
  }
  if (document?.format_version !== version) return text
  return Object.keys(document).length > 1 ? JSON.stringify(document) : null
}

const isTable = (value) => value !== null && typeof value === "object" && !Array.isArray(value)

function parsed(text) {
  try {
    // With no prototype, any building's id can be a key.
    return JSON.parse(text, (_, value) => (isTable(value) ? Object.assign(Object.create(null), value) : value))
  } catch {
    return undefined
  }
}

function put(table, [key, ...rest], value) {
  if (rest.length) put((table[key] = isTable(table[key]) ? table[key] : Object.create(null)), rest, value)
  else if (value.length) table[key] = value[0]
  if (rest.length ? !Object.keys(table[key]).length : !value.length) delete table[key]
}
