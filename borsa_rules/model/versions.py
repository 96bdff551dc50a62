"""Edition numbers: `59` for the Guide, `2.9` for EuroTLX's."""


def version_key(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in version.split("."))


def follows(earlier: str, later: str) -> bool:
    """Return whether no edition lies between the two. After 2.9 may come 2.10 or 3.0."""
    *major, last = version_key(earlier)
    successors = [(*major, last), (*major, last + 1)]
    if major:
        successors += [(major[0] + 1, 0), (major[0] + 1,)]
    return version_key(later) in successors
