// Mends to Streamlit's own elements: their language and labels, and what a finger or a wheel does to them.

const SLIDER = '[data-testid="stSlider"]'
const MAP = '[data-testid="stDeckGlJsonChart"]'
const root = document.documentElement

export default function ({ data, setTriggerValue }) {
  if (!window.urbanpvPage) {
    let due
    new MutationObserver(() => {
      due ??= requestAnimationFrame(() => {
        due = undefined
        relabel()
      })
    }).observe(document.body, { childList: true, subtree: true })
    guardSliders()
    guardMap()
    endWhenIdle()
    drawAgainOnReconnecting()
  }
  window.urbanpvPage = { ...data, send: setTriggerValue }
  root.lang = data.language
  if (!("mapLoaded" in root.dataset)) mapSays("loading")
  relabel()
}

function set(selector, attributes) {
  for (const element of document.querySelectorAll(selector)) {
    for (const [name, given] of Object.entries(attributes)) {
      const value = typeof given === "function" ? given(element) : given
      if (value === null) element.removeAttribute(name)
      else if (element.getAttribute(name) !== value) element.setAttribute(name, value)
    }
  }
}

function relabel() {
  const { words } = window.urbanpvPage
  set('[class*="st-key-amount_"] input', { inputmode: "decimal" })
  set(".st-key-answer", { role: "status", "aria-live": "polite", "aria-atomic": "true" })
  set('[data-testid="stExpandSidebarButton"]', { "aria-label": words.menu })
  set('[data-testid="stSidebarCollapseButton"] button', { "aria-label": words.close })
  set('[data-testid="stSidebar"]', { "aria-expanded": null })
  set('[class*="ctrl-zoom-in"]', { "aria-label": words.zoom_in, title: words.zoom_in })
  set('[class*="ctrl-zoom-out"]', { "aria-label": words.zoom_out, title: words.zoom_out })
  set('[class*="ctrl-zoom-"] span', { title: null })
  set('button[aria-label="Open"]', { "aria-label": words.open })
  set('[aria-label^="Help for "]', { "aria-label": (each) => each.ariaLabel.replace("Help for", words.help) })
  set('[data-testid="stFileUploader"] input', { "aria-label": words.upload })
  for (const label of document.querySelectorAll('[data-testid="stFileUploaderDropzone"] button p')) {
    if (label.firstChild.nodeValue !== words.upload) label.firstChild.nodeValue = words.upload
  }
}

// A slider hears of a touch only once it is a tap, or a sideways drag of its thumb.
function guardSliders() {
  let start
  const replay = (type, { target }, { clientX, clientY, pointerId }) => {
    const init = { bubbles: true, cancelable: true, isPrimary: true, pointerType: "touch" }
    target.dispatchEvent(new PointerEvent(type, { ...init, clientX, clientY, pointerId }))
  }
  const listen = (type, listener) => addEventListener(type, (event) => event.isTrusted && listener(event), true)
  const onTrack = ({ target }) => target.closest?.(SLIDER) && !target.closest("label")
  listen("touchstart", (event) => onTrack(event) && event.stopPropagation())
  listen("mousedown", (event) => event.sourceCapabilities?.firesTouchEvents && onTrack(event) && event.stopPropagation())
  listen("pointerdown", (event) => {
    start = event.pointerType === "touch" && onTrack(event) ? event : undefined
    if (start) event.stopPropagation()
  })
  listen("pointermove", (event) => {
    if (!start) return
    const [across, down] = [event.clientX - start.clientX, event.clientY - start.clientY].map(Math.abs)
    if (Math.hypot(across, down) < 10) return
    const thumb = start.target.closest(SLIDER).querySelector('input, [role="slider"]').getBoundingClientRect()
    if (across > 3 * down && Math.abs(thumb.x + thumb.width / 2 - start.clientX) < 28) replay("pointerdown", start, start)
    start = undefined
  })
  listen("pointerup", () => {
    if (start) for (const type of ["pointerdown", "pointerup"]) replay(type, start, start)
    start = undefined
  })
  listen("pointercancel", () => (start = undefined))
}

function mapSays(what) {
  root.style.setProperty("--map-says", JSON.stringify(window.urbanpvPage.words[what]))
}

// The wheel scrolls the page, and zooms the map only with Ctrl, as a pinch on a touchpad does.
function guardMap() {
  let timer
  addEventListener(
    "wheel",
    (event) => {
      if (event.ctrlKey || event.metaKey || !event.target.closest?.(MAP)) return
      event.stopPropagation()
      mapSays("how_to_zoom")
      root.dataset.mapHint = ""
      clearTimeout(timer)
      timer = setTimeout(() => delete root.dataset.mapHint, 1200)
    },
    true,
  )
  new PerformanceObserver((list) => {
    if (list.getEntries().some(({ name }) => name.includes("/shapes/"))) root.dataset.mapLoaded = ""
  }).observe({ type: "resource", buffered: true })
}

// Leaving the page closes its connection, and the server then lets go of the visit and its uploads.
function endWhenIdle() {
  let touched = Date.now()
  for (const type of ["pointerdown", "keydown", "wheel"]) addEventListener(type, () => (touched = Date.now()), true)
  setInterval(() => {
    const { idleMs, base } = window.urbanpvPage
    if (!idleMs || Date.now() - touched < idleMs) return
    const page = location.pathname.slice(base.length).replaceAll("/", "") || "roof"
    location.replace(`${base}/paused/${page}${location.search}`)
  }, 2000)
}

// The server may have lost the visit meanwhile, and would then ignore the next click. This starts it again from its link.
function drawAgainOnReconnecting() {
  const [app, state] = [document.querySelector('[data-testid="stApp"]'), "data-test-connection-state"]
  new MutationObserver(() => {
    if (app.getAttribute(state) === "CONNECTED") window.urbanpvPage.send("reconnected", true)
  }).observe(app, { attributeFilter: [state] })
}
