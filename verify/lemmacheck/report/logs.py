"""The JSON of claims that were checked on data: the usual document, with `data` added to each link."""

import json

from lemmacheck.monitor.logs import DataLinkResult
from lemmacheck.report.data import audit_json
from lemmacheck.results import Audit


def data_json(audit: Audit) -> str:
    document = json.loads(audit_json(audit))
    for claim, result in zip(document["claims"], audit.results, strict=True):
        for entry, link in zip(claim["links"], result.links, strict=True):
            if isinstance(link, DataLinkResult):
                entry["data"] = {"outcome": link.outcome, "row": link.row, "counts": dict(link.counts)}
    return json.dumps(document)
