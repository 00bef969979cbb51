"""What each role may do, and what each route needs. A route that is not listed here is refused to everyone."""

from collections.abc import Iterable
from typing import Literal

from transecta_models.people import Role

Right = Literal["read", "analyse", "comment", "review", "publish", "audit", "manage"]
Rule = Right | Literal["open", "published"]

RIGHTS: dict[Role, tuple[Right, ...]] = {
    "viewer": ("read",),
    "analyst": ("read", "analyse", "comment"),
    "reviewer": ("read", "comment", "review", "publish", "audit"),
    "admin": ("read", "analyse", "comment", "review", "publish", "audit", "manage"),
}

_ROUTES: dict[Rule, str] = {
    # The same for everyone, or the route itself finds out who is calling.
    "open": """
        GET /
        GET /conformance
        GET /openapi.json
        GET /docs
        GET /manual
        GET /manual/{path:path}
        GET /base-map
        GET /base-map/coastlines
        GET /processes
        GET /processes/{processID}
        GET /examples/{processID}
        GET /examples/{processID}/files/{name}
        GET /collections/catalogue
        GET /collections/catalogue/items
        GET /collections/catalogue/items/{recordId}
        GET /programmes/{id}/latest/{value:path}
        GET /collections/{collectionId}/map/view
        GET /health/live
        GET /health/ready
        GET /sign-in
        GET /sign-in/callback
        GET /session
        DELETE /session
    """,
    # Anyone may ask. The route gives the workspace its own things, and others only what is published.
    "published": """
        GET /jobs/{jobID}
        GET /jobs/{jobID}/results
        GET /jobs/{jobID}/outputs
        GET /jobs/{jobID}/results/{output}
        GET /editions/{id}
        GET /editions/{id}/report
        GET /editions/{id}/tables
        GET /collections
        GET /collections/{collectionId}
        GET /collections/{collectionId}/schema
        GET /collections/{collectionId}/items
        GET /collections/{collectionId}/items/{featureId}
        GET /collections/{collectionId}/map/legend
        GET /collections/{collectionId}/map/tiles
        GET /collections/{collectionId}/map/tiles/WebMercatorQuad
        GET /collections/{collectionId}/map/tiles/{tileMatrixSetId}/{tileMatrix}/{tileRow}/{tileCol}
    """,
    "read": """
        GET /surveys
        GET /surveys/{id}
        GET /surveys/{id}/files/{field}
        GET /surveys/{id}/versions
        GET /surveys/{id}/distances
        GET /layers
        GET /layers/{id}
        GET /layers/{id}/files/{field}
        GET /layers/{id}/map/legend
        GET /layers/{id}/map/tiles/{tileMatrixSetId}/{tileMatrix}/{tileRow}/{tileCol}
        GET /jobs
        GET /jobs/{jobID}/inputs
        GET /jobs/{jobID}/publication
        GET /runs
        GET /runs/comparison
        GET /programmes
        GET /programmes/{id}
        GET /programmes/{id}/versions
        GET /programmes/{id}/editions
        GET /editions/{id}/archive
        GET /workspace
        GET /metrics
    """,
    "analyse": """
        POST /previews
        POST /surveys
        PATCH /surveys/{id}
        DELETE /surveys/{id}
        POST /surveys/{id}/versions
        POST /layers
        PATCH /layers/{id}
        DELETE /layers/{id}
        POST /processes/{processID}/execution
        PATCH /jobs/{jobID}
        DELETE /jobs/{jobID}
        POST /jobs/{jobID}/cancellation
        POST /programmes
        DELETE /programmes/{id}
        POST /programmes/{id}/versions
        POST /programmes/{id}/editions
        DELETE /editions/{id}
        POST /editions/{id}/cancellation
        POST /editions/{id}/reruns
    """,
    # An approval or a rejection also needs `review`, which the route checks once it has read the verdict.
    "comment": """
        POST /editions/{id}/reviews
    """,
    "publish": """
        PUT /jobs/{jobID}/publication
        DELETE /jobs/{jobID}/publication
        PUT /editions/{id}/publication
        DELETE /editions/{id}/publication
    """,
    "audit": """
        GET /audit
    """,
    "manage": """
        PATCH /workspace
        GET /keys
        POST /keys
        DELETE /keys/{keyID}
    """,
}

RULES: dict[str, Rule] = {line.strip(): rule for rule, lines in _ROUTES.items() for line in lines.strip().splitlines()}
"""The rule of each route, by its method and path."""


def rights_of(roles: Iterable[Role]) -> list[Right]:
    """What someone with all of these roles may do."""
    return list(dict.fromkeys(right for role in roles for right in RIGHTS[role]))
