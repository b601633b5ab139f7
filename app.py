"""Navigation. Start with `urbanpv serve`, or `streamlit run app.py` for the demo town."""

import gc

import streamlit as st

from pages.widgets import frame, navigation
from pages.widgets.map import tiles

if __name__ == "__main__":
    # Streamlit runs this file as a script for each interaction of each visitor...
    navigation.current_page().run()
else:
    # ...and imports it once, to start the server.
    gc.set_threshold(50_000)  # Each answer makes thousands of objects, and a collection stops every visitor.
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    routes = [*tiles.routes(base), *navigation.redirects(base)]
    app = st.App(__file__, routes=routes, on_script_error=frame.apologise)
