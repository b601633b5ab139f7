// Keeps an owner's entries in her own browser, and makes Back return to the last roof.

const kept = (window.urbanpvKept ??= { byVisit: new Map() })

export default function ({ data, setTriggerValue }) {
  if (!kept.send) watchHistory()
  kept.send = setTriggerValue
  kept.path = location.pathname
  try {
    keep(data, setTriggerValue)
  } catch {
    // The browser allows no storage, or has no room. What it held must not come back in place of newer entries.
    try {
      localStorage.removeItem(data.name)
    } catch {}
  }
}

function keep({ name, visit, entries, restored }, send) {
  if (!kept.byVisit.has(visit)) {
    const stored = localStorage.getItem(name)
    if (stored && !restored) return send("stored", stored)
    kept.byVisit.set(visit, stored ?? "")
  }
  // Only a change is written, so that an idle tab does not undo another's work.
  if (entries === kept.byVisit.get(visit)) return
  kept.byVisit.set(visit, entries)
  if (entries) localStorage.setItem(name, entries)
  else localStorage.removeItem(name)
}

// Only another page or another roof is a step in the history: a slider's move is not.
function watchHistory() {
  const roofIn = (url) => url.searchParams.get("roof") ?? ""
  const [push, replace] = [history.pushState, history.replaceState].map((method) => method.bind(history))
  history.pushState = history.replaceState = (state, title, address) => {
    const [from, to] = [new URL(location.href), new URL(address ?? "", location.href)]
    const isStep = from.pathname !== to.pathname || (from.search && to.search && roofIn(from) !== roofIn(to))
    ;(isStep ? push : replace)(state, title, address)
  }
  addEventListener(
    "popstate",
    (event) => {
      if (location.pathname !== kept.path || !document.querySelector(".st-key-script_local_storage")) return
      event.stopImmediatePropagation()
      kept.send("back", location.search)
    },
    true,
  )
}
