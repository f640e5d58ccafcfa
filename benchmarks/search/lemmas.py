"""The search on the paper: how reliably it refutes the two false results, and how near it gets to known suprema."""

from harness import in_parallel, options, paper, table

from lemmacheck.audit.verdict import audit_claim
from lemmacheck.results import Budget, Result, Verdict

FALSE = ("lemma-3.1", "proposition-b.1")

# The claim, its link, the supremum of its ratio, and the target. Lemma A.2 nears its own only logarithmically.
SUPREMA = (
    ("lemma-a.1-repaired", 0, 1 / 2, 0.97 / 2),
    ("lemma-a.1-repaired", 1, 2 / 3, 0.97 * 2 / 3),
    ("lemma-a.2-repaired", 0, 1 / 2, 0.39),
    ("lemma-c.1-repaired", 0, 1, 0.97),
    ("lemma-c.2-repaired", 0, 1, 0.97),
    ("lemma-c.3", 0, 1, 0.97),
)


def main() -> None:
    parser = options(__doc__, seconds=5)
    parser.add_argument("--seeds", type=int, default=20)
    arguments, claims = parser.parse_args(), paper()
    runs = [(id, Budget(seed)) for id in FALSE for seed in range(arguments.seeds)]
    runs += dict.fromkeys((id, Budget(0, seconds)) for id, *_ in SUPREMA for seconds in (None, arguments.seconds))
    found = in_parallel(audit_claim, [(claims[id], (), budget) for id, budget in runs], arguments.jobs)
    results: dict[tuple[str, Budget], Result] = dict(zip(runs, found, strict=True))

    def refuted(id: str) -> str:
        return f"{sum(r.id == id and r.verdict is Verdict.REFUTED for r in found)} of {arguments.seeds}"

    def tightness(id: str, link: int, seconds: float | None) -> str:
        return f"{results[id, Budget(0, seconds)].links[link].tightness or 0:.4f}"

    table(("claim", "seeds that refute it, default budget", "target"), [(id, refuted(id), "all") for id in FALSE])
    rows = [
        (
            id,
            link + 1,
            f"{most:.4f}",
            tightness(id, link, None),
            tightness(id, link, arguments.seconds),
            f"{target:.4f}",
        )
        for id, link, most, target in SUPREMA
    ]
    table(("claim", "link", "supremum", "default budget", f"{arguments.seconds:g} s", "target"), rows)


if __name__ == "__main__":
    main()
