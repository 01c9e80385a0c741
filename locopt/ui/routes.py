"""What the server offers beside Streamlit's pages: the basemap, which a map fetches without any rerun."""

import streamlit as st
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

ATLAS_PATH = "atlas"

_KEPT = {"Cache-Control": "max-age=3600"}


def routes() -> list[Route]:
    base = "/".join(filter(None, [st.get_option("server.baseUrlPath").strip("/"), ATLAS_PATH]))
    return [Route(f"/{base}/{{zoom:int}}/{{column:int}}/{{row:int}}", _sheet)]


def _sheet(request: Request) -> Response:
    from locopt.maps.sheets import grid_sheet  # late, so that the server listens sooner

    sheet = grid_sheet(**request.path_params)
    return Response(status_code=404) if sheet is None else JSONResponse(sheet, headers=_KEPT)
