"""One history of a plant with fixed durations, played plainly. It shares no product code."""

import math
import random
from functools import cache

import numpy as np
from scipy.optimize import linprog

END = 400


def fixed_plant(seed):
    rng = random.Random(seed)

    def length(low, high):  # no two events then fall together
        return round(rng.uniform(low, high), 7)

    stages = [f"m{k}" for k in range(rng.randint(1, 4))]
    data = {"stages": stages, "target": 10, "life": END, "stations": {}, "standby": {}}
    data["crews"] = {"a": 1, "b": 2}
    data["spare_parts"] = {"kit": {"stock": rng.randint(0, 2), "lead_time": length(5, 60)}}
    for stage in stages:
        names = [f"{stage}_{k}" for k in range(rng.randint(1, 3))]
        for name in names:
            entry = {"stage": stage, "capacity": rng.choice([4, 7, 10, 13])}
            entry |= {"lifetime": length(20, 150), "repair_time": length(2, 25)}
            options = {
                "delay": length(1, 5),
                "crew": rng.choice("aab"),
                "priority": rng.randint(1, 2),
                "part": "kit",
                "ageing": "running",
                "test_interval": length(10, 40),
                "storage": {"volume": length(10, 150), "initial": rng.choice(["100%", "30%", 0])},
            }
            data["stations"][name] = entry | {
                k: v for k, v in options.items() if rng.random() < 0.35
            }
        if len(names) > 1 and rng.random() < 0.4:
            group = {"members": names, "running": len(names) - 1}
            group |= rng.choice([{}, {"switch_time": length(1, 9)}, {"fail_to_start": 1}])
            data["standby"][f"{stage} group"] = group | {
                "hand_back": rng.random() < 0.5,
                "dormancy": rng.choice([0, 0, 0.25]),
            }
    if rng.random() < 0.5:
        stop = {"first": length(5, 50), "every": length(60, 150), "duration": length(3, 20)}
        stop |= {"assets": [rng.choice(sorted(data["stations"]))], "renews": rng.random() < 0.5}
        data["maintenance"] = {"stop": stop}
    if rng.random() < 0.5:
        data["demand"] = [
            {"duration": length(9, 70), "target": x} for x in (10, rng.choice([0, 6]))
        ]
    return data


def random_plant(seed):
    """The same plant, but with random lives and failures to start."""
    data = fixed_plant(seed)
    for entry in data["stations"].values():
        entry["weibull"] = {"shape": 2, "scale": entry.pop("lifetime")}
    for group in data["standby"].values():
        group["fail_to_start"] = 0.3
    return data


@cache
def rates(stages, capacities, tanks, demand):
    """Return the flow into and out of each station. ``tanks`` holds place, is empty, is full."""
    count, stage = len(stages), np.array(stages)
    net, last = np.hstack([np.eye(count), -np.eye(count)]), stage == stage.max()
    equal = [net[k] for k in range(count) if k not in [tank[0] for tank in tanks]]
    equal += [np.append(stage == m + 1, -1.0 * (stage == m)) for m in range(stage.max())]
    aims = [np.append(0 * stage, last), *(net[place] for place, _, _ in tanks)]
    rows, limits = [aims[0]], [demand]
    for place, is_empty, is_full in tanks:
        rows += [-net[place]] * is_empty + [net[place]] * is_full
    limits += [0] * (len(rows) - 1)
    for aim in aims:
        balances = {"A_eq": equal, "b_eq": [0] * len(equal)} if equal else {}
        bounds = [(0, capacity) for capacity in capacities * 2]
        best = linprog(-aim, rows, limits, bounds=bounds, **balances)
        rows, limits = [*rows, -aim], [*limits, round(best.fun)]
    return best.x.round(6).reshape(2, count)


class OneHistory:
    def __init__(self, data):
        self.data, self.stations = data, data["stations"]
        self.now, self.lost, self.events = 0.0, 0.0, []
        self.phase = dict.fromkeys(self.stations, "working")
        self.left = {name: entry["lifetime"] for name, entry in self.stations.items()}
        self.free = data["crews"] | {"kit": data["spare_parts"]["kit"]["stock"]}
        self.queues, self.orders, self.out = {name: [] for name in self.free}, [], set()
        self.group_of = {m: group for group in data["standby"].values() for m in group["members"]}
        self.role = dict.fromkeys(self.group_of, "away")
        self.starting, self.step, self.cold = {}, 0, set()
        self.steps = data.get("demand", [{"duration": math.inf, "target": data["target"]}])
        self.step_ends = self.steps[0]["duration"]
        self.stop = data.get("maintenance", {}).get("stop")
        self.stop_changes = self.stop["first"] if self.stop else math.inf
        tanks = [name for name, entry in self.stations.items() if "storage" in entry]
        tanks.sort(key=lambda name: (-int(name[1]), name))
        self.volume = {name: self.stations[name]["storage"]["volume"] for name in tanks}
        shares = {"100%": 1, "30%": 0.3, 0: 0}
        self.level = {
            n: self.volume[n] * shares[self.stations[n]["storage"]["initial"]] for n in tanks
        }
        while self.now < END:
            self.fill_places()
            self.advance()

    def is_up(self, name):
        return self.phase[name] == "working" and name not in self.out

    def advance(self):
        names, demand = list(self.stations), self.steps[self.step]["target"]
        is_on = {n: self.is_up(n) and self.role.get(n, "running") == "running" for n in names}
        stages = tuple(int(name[1]) for name in names)
        inflow, outflow = rates(
            stages,
            tuple(self.stations[name]["capacity"] * is_on[name] for name in names),
            tuple(
                (names.index(n), bool(x <= 0), bool(x >= self.volume[n]))
                for n, x in self.level.items()
            ),
            demand,
        )
        nets = {n: inflow[names.index(n)] - outflow[names.index(n)] for n in self.level}
        open_stages = {m for m, name in zip(stages, names, strict=True) if is_on[name]}
        delivered = outflow[np.array(stages) == max(stages)].sum()
        sources = [-1, *(int(name[1]) for name, net in nets.items() if net < 0)]
        sinks = [int(name[1]) for name, net in nets.items() if net > 0]
        sinks += [max(stages) + 1] if delivered else []

        def runs(name):
            stage, net = int(name[1]), nets.get(name, 0)
            fed = any(m < stage and open_stages >= {*range(m + 1, stage)} for m in sources)
            drained = any(m > stage and open_stages >= {*range(stage + 1, m)} for m in sinks)
            return is_on[name] and (net != 0 or (fed and drained))

        def pace(name):
            entry = self.stations[name]
            if self.phase[name] != "working":
                return float(not self.phase[name].startswith("waiting"))
            if name in self.cold:
                return 1 if "test_interval" in entry else self.group_of[name]["dormancy"]
            return float("ageing" not in entry or runs(name))

        ticking = {name: pace(name) for name in names if pace(name)}
        due = [(self.left[name] / own, self.item_due, name) for name, own in ticking.items()]
        due += [
            ((self.volume[n] * (x > 0) - self.level[n]) / x, self.tank_due, n)
            for n, x in nets.items()
            if x
        ]
        due += [(time - self.now, self.part_due, time) for time in self.orders]
        due += [(time - self.now, self.start_due, name) for name, time in self.starting.items()]
        due += [
            (self.step_ends - self.now, self.step_due, 0),
            (self.stop_changes - self.now, self.stop_due, 0),
        ]
        length, action, subject = min([(END - self.now, None, 0), *due], key=lambda each: each[0])
        self.now = self.now + length if action else END
        self.lost += length * (demand - delivered)
        for name, own in ticking.items():
            self.left[name] -= length * own
        for name, net in nets.items():
            self.level[name] += length * net
        if action:
            action(subject)

    def tell(self, name, event):
        self.events.append((self.now, name, event))

    def tank_due(self, name):
        is_full = self.level[name] > self.volume[name] / 2
        self.level[name] = self.volume[name] * is_full
        self.tell(name, "full" if is_full else "empty")

    def step_due(self, _):
        self.step = (self.step + 1) % len(self.steps)
        self.step_ends += self.steps[self.step]["duration"]

    def stop_due(self, _):
        (name,), stop = self.stop["assets"], self.stop
        self.out ^= {name}
        self.stop_changes += stop["duration"] if self.out else stop["every"] - stop["duration"]
        if not self.out and stop["renews"]:
            if self.phase[name] in ("hidden", "delay") and not self.gets_part(name):
                return
            if name not in self.queues["kit"]:
                for queue in self.queues.values():
                    queue[:] = [other for other in queue if other != name]
                self.restore(name)

    def part_due(self, time):
        self.orders.remove(time)
        if name := self.next_served("kit"):
            self.ask_for_crew(name)

    def start_due(self, name):
        del self.starting[name]
        self.role[name] = "running"
        self.cold.remove(name)

    def item_due(self, name):
        entry, phase = self.stations[name], self.phase[name]
        if phase == "working":
            self.tell(name, "failed")
        if phase == "working" and "test_interval" in entry:
            self.phase[name], self.left[name] = "hidden", -self.now % entry["test_interval"]
        elif phase in ("working", "hidden"):
            self.reveal(name)
        elif phase == "repair":
            self.restore(name)
        elif self.gets_part(name):
            self.ask_for_crew(name)

    def gets_part(self, name):
        if part := self.stations[name].get("part"):
            self.orders.append(self.now + self.data["spare_parts"][part]["lead_time"])
        return self.gets(name, part)

    def reveal(self, name):
        self.phase[name], self.left[name] = "delay", self.stations[name].get("delay", 0)
        if not self.left[name]:
            self.item_due(name)

    def gets(self, name, resource):
        if resource and not self.free[resource]:
            self.queues[resource].append(name)
            self.phase[name] = "waiting"
            return False
        self.free |= {resource: self.free[resource] - 1} if resource else {}
        return True

    def next_served(self, resource):
        queue = self.queues[resource]
        queue.sort(key=lambda name: self.stations[name].get("priority", math.inf))
        self.free[resource] += not queue
        return queue.pop(0) if queue else None

    def ask_for_crew(self, name):
        if self.gets(name, self.stations[name].get("crew")):
            self.start_repair(name)

    def start_repair(self, name):
        self.phase[name], self.left[name] = "repair", self.stations[name]["repair_time"]

    def restore(self, name):
        crew = self.phase[name] == "repair" and self.stations[name].get("crew")
        if crew and (other := self.next_served(crew)):
            self.start_repair(other)
        if self.phase[name] != "working":
            self.tell(name, "restored")
        self.phase[name], self.left[name] = "working", self.stations[name]["lifetime"]

    def fill_places(self):
        for group in self.data["standby"].values():
            self.fill(group, group["members"])

    def fill(self, group, members):
        def having(*roles):
            return [name for name in members if self.role[name] in roles]

        def has_room():
            return len(having("running", "starting")) < group["running"]

        def assign(name, role):
            self.role[name] = role
            self.starting.pop(name, None)
            if role != "away":
                (self.cold.discard if role == "running" else self.cold.add)(name)

        for name in (name for name in members if not self.is_up(name)):
            assign(name, "away")
        for name in sorted(filter(self.is_up, having("away")), key=self.cold.__contains__):
            if not has_room() and having("starting"):
                assign(having("starting")[-1], "idle")
            assign(name, "running" if has_room() else "idle")
        for name in having("idle") if group["hand_back"] else ():
            later = [m for m in having("running", "starting") if m > name]
            if later:
                assign(later[-1], "idle")
                assign(name, "running")
        for name in (name for name in having("idle") if has_room()):
            if group.get("fail_to_start"):
                self.tell(name, "failed")
                assign(name, "away")
                self.reveal(name)
            else:
                assign(name, "starting")
                self.starting[name] = self.now + group.get("switch_time", 0)
