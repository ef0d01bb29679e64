"""What ends a life, and what begins another."""

import pytest

from tests.helpers import close, parallel, series
from tests.simulation.sampled import HOURLY, assert_loses, history, simulate, standby, times


def test_a_common_cause_gives_no_second_life(run):
    """With S the chance that one lives, the pair does with 2 S - S^1.8."""
    unit = {"lifetime": {"uniform": ["4 y", "6 y"]}}
    data = parallel(unit, unit, life="20 y", mission_time="5 y", **HOURLY)
    data["common_causes"] = {"cc": {"members": ["s0", "s1"], "beta": 0.2}}
    data["standby"] = standby("s0", "s1", running=2)
    assert_loses(simulate(data, 4000), 1 - (4 + 2 * (1 - 1 / 2.8)) / 20, within=0.003)
    run("check", run.write("p.json", data | {"requirements": {"min_availability": 0.3}}), status=1)


def serviced(stock, **keys):
    machine = {"lifetime": "11 months", "repair_time": "10 d", "part": "rotor"} | keys
    service = {"assets": ["s0"], "every": "1 y", "duration": "1 d", "renews": True}
    rotors = {"rotor": {"stock": stock, "lead_time": "18 months"}}
    return series(machine, life="2 y", spare_parts=rotors, maintenance={"m": service}, **HOURLY)


@pytest.mark.parametrize("keys", [{}, {"delay": "2 months"}, {"test_interval": "14 months"}])
def test_a_service_does_not_mend_a_machine_whose_part_has_not_arrived(keys):
    result = history(serviced(0, **keys))
    assert (result.production_availability, times(result, "restored")) == (close(11 / 24), [])
    assert result.spare_parts[0].used == 1


@pytest.mark.parametrize(
    "keys", [{"repair_time": "2 months"}, {"delay": "2 months"}, {"test_interval": "14 months"}]
)
def test_with_the_part_in_stock_it_does_and_uses_it(keys):
    result = history(serviced(1, **keys), over="18 months")
    assert (times(result, "restored"), result.spare_parts[0].used) == ([(8784, "s0")], 1)
