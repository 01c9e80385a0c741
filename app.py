"""The dashboard's entry. Streamlit imports it once for the server, and runs it for each view of a page."""

import streamlit as st

if __name__ == "__main__":
    from locopt.ui.shell import navigate

    navigate()
else:
    from locopt.ui.routes import routes

    app = st.App(__file__, routes=routes())
