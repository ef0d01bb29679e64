import json
from dataclasses import dataclass, field

from plantrel.analyses.result import ROWS, Result, added_in
from plantrel.output.runs import Run, runs_csv, runs_json
from plantrel.output.view import View


@dataclass(frozen=True, kw_only=True)
class Part:
    newest: int = field(default=1, metadata=added_in(0, 10))
    old: int = 2


@dataclass(frozen=True, kw_only=True)
class Grown(Result):
    new_interval: tuple = field(default=(3, 4), metadata=added_in(0, 3))
    part: Part = Part()
    parts: tuple = field(default=(Part(),), metadata=ROWS)


def test_the_columns_of_each_release_follow_those_of_the_one_before():
    view = View(result=Grown(), title="", facts={}, headline={"a": 1})
    runs = [Run("p", "p.yaml", {"target": 5}, view)]
    assert runs_csv(runs, "parts").splitlines() == [
        "plant,old,method,part.old,notes,target,file,"
        "new_interval_low,new_interval_high,newest,part.newest",
        "p,2,exact,2,,5,p.yaml,3,4,1,1",
    ]
    result = json.loads(runs_json("any", runs))
    assert (result["new_interval"], result["parts"]) == ([3, 4], [{"newest": 1, "old": 2}])


def test_the_events_of_a_history_keep_their_released_columns(run):
    run("simulate", "oxygen_supply", "--over", "1y", "--histories", 2, "--events", "events.csv")
    assert run.read("events.csv").startswith("time,id,event,flow,demand,level.LOX")
