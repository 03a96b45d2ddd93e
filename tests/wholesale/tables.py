def table(headings, *lines):
    return "\n".join([headings, *lines])


def rows(outcome):
    return [line.split(",") for line in outcome.out.splitlines()[1:]]


def refusal(outcome):
    assert (outcome.status, outcome.out) == (1, "")
    return outcome.err
