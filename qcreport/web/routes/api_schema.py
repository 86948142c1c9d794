"""The OpenAPI schema, for a token or for a person who is logged in."""

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse
from starlette.concurrency import run_in_threadpool

from qcreport.web.callers import PREFIX, call_of
from qcreport.web.visit import Visit

router = APIRouter()


@router.get(f"{PREFIX}/openapi.json")
async def schema(request: Request) -> JSONResponse:
    if not (await run_in_threadpool(Visit.of, request)).person:
        await call_of(request)
    return JSONResponse(await run_in_threadpool(request.app.openapi))
