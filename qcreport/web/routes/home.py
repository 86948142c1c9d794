"""The home page."""

from fastapi import APIRouter, Response

from qcreport.records.archive import Query
from qcreport.web.visit import Reader
from qcreport.workflow.searching import find_reports

router = APIRouter()
LATEST = 6


@router.get("/")
def home(visit: Reader) -> Response:
    workspace = visit.workspace
    return visit.page(
        "home",
        latest=find_reports(workspace, Query(limit=LATEST)),
        awaiting=find_reports(workspace, Query(subjects={"standing": "awaiting-approval"}, limit=50)),
    )
