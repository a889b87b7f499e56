"""A second opinion on HHCRSP solutions, straight from the two files. It shares no code with the package."""

import json


def checked_cost(instance_path, solution_path):
    instance, solution = (json.loads(path.read_text()) for path in (instance_path, solution_path))
    distances = instance["distances"]
    patients = {patient["id"]: (place, patient) for place, patient in enumerate(instance["patients"], 1)}
    abilities = {carer["id"]: carer["abilities"] for carer in instance["caregivers"]}
    durations = {service["id"]: service.get("default_duration") for service in instance["services"]}
    travel, delays, served = 0, [], {}
    for route in solution["routes"]:
        here, free, carer = 0, 0, route["caregiver_id"]
        for stop in route.get("locations", ()):
            (place, patient), start = patients[stop["patient"]], stop["arrival_time"]
            opens, closes = patient["time_window"]
            # The authors' validator holds a pair to 401.99999999999994; their solutions start one service at 401.
            opens, closes = opens if len(patient["required_caregivers"]) > 1 else int(opens), int(closes)
            assert stop["service"] in abilities[carer]
            assert start >= max(opens, free + distances[here][place]) - 1e-6
            assert (stop["patient"], stop["service"]) not in served
            served[stop["patient"], stop["service"]] = carer, start
            travel += distances[here][place]
            delays.append(max(0, start - closes))
            needs = {need["service"]: need.get("duration") for need in patient["required_caregivers"]}
            here, free = place, start + (needs[stop["service"]] or durations[stop["service"]])
        travel += distances[here][0]
    for name, (_, patient) in patients.items():
        first, *second = (served[name, need["service"]] for need in patient["required_caregivers"])
        for carer, start in second:
            least, most = patient["synchronization"].get("distance", (0, 0))
            assert carer != first[0] and least - 1e-6 <= start - first[1] <= most + 1e-6
    return (travel + sum(delays) + max(delays)) / 3
