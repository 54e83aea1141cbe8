"""The VPA's answer to a reference case."""

import otolith


def solve(folder, case):
    answer = otolith.run(folder / case["control"]).result.model_dump(mode="json")
    for index in answer["indices"]:
        index["predicted"] = [value / index["scale"] for value in index["predicted"]]
    retrospective = answer["diagnostics"]["retrospective"]
    return answer | {"retrospective": [peel["fit"] for peel in retrospective["peels"]] if retrospective else []}
