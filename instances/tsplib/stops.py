"""What the nodes of a TSPLIB file take and give, when, and which of them are depots."""

import itertools
import logging
import math

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.problem.rules import MIXED
from vrpb.instances.files.doubts import doubt
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tsplib.keywords import Document, Part
from vrpb.instances.tsplib.numbering import END_OF_LIST, Numbering
from vrpb.instances.tsplib.vocabulary import COMBINED, MIXED_TYPES, NO_LATEST, NO_LIMIT

log = logging.getLogger(__name__)


def quantity_section(document: Document) -> Part:
    section = document.one_of("DEMAND_SECTION", "LINEHAUL_SECTION", COMBINED)
    if section is None:
        raise InputError("DEMAND_SECTION is missing: add it, or get the whole file")
    return section


def read_depots(document: Document, nodes: Numbering, types: list[float], name: str) -> list[int]:
    section = document.sections.get("DEPOT_SECTION")
    depots = {node for node, code in enumerate(types) if code == -1}
    depots.update(nodes.members(section) if section else ())
    if not depots:
        log.info("%s: no depot is listed, so it is node %d", name, nodes.numbers[0])
    if section is None and not document.ended:
        doubt(f"{name}: neither DEPOT_SECTION nor EOF: check that the file is whole")
    return sorted(depots) or [0]


def read_stops(
    parsed: ParsedInstance, document: Document, nodes: Numbering, types: list[float], name: str
) -> None:
    """Set quantities, times and skip costs. The depots are known."""
    section, details = quantity_section(document), parsed.details
    windows, service = None, _service(document, nodes, parsed.depots)
    marks = document.one_of(COMBINED, "BACKHAUL_SECTION")
    if marks and types:
        raise marks.refusal("and the type column both mark the pickups: keep one")
    if section.keyword == COMBINED:
        table = nodes.amounts(section, 6, "vrpb does not support paired pickups and deliveries")
        demands, pickups, windows = table[:, [5]], table[:, [4]], table[:, 1:3]
        if windows.max() == NO_LATEST:
            windows[windows[:, 1] == NO_LATEST, 1] = math.inf
        if table[:, 3].any() and service.any() and (table[:, 3] != service).any():
            raise section.refusal("and SERVICE_TIME give different service times: keep one")
        service = np.maximum(service, table[:, 3])
    else:
        advice = "write it without a sign, and list pickups in BACKHAUL_SECTION"
        demands = nodes.amounts(section, None, advice)
        pickups = _pickups(parsed, document, nodes, types, demands)
    if section.keyword == COMBINED or document.word("TYPE") in MIXED_TYPES:
        details["order"] = MIXED
    parsed.demands = (demands[:, 0] if demands.shape[1] == 1 else demands).tolist()
    details["pickups"] = pickups.reshape(np.shape(parsed.demands))
    for depot in parsed.depots:
        if demands[depot].any() or pickups[depot].any() or parsed.is_pickup[depot]:
            listing = document.sections.get("DEPOT_SECTION", section)
            raise InputError(
                f"line {listing.line}: node {nodes.numbers[depot]} is the depot, yet has a "
                "delivery or a pickup: clear that, or name the right node in DEPOT_SECTION"
            )
    if not any(parsed.is_pickup) and not pickups.any():
        log.info("%s: there are no pickups", name)
    if (stated := document.one_of(COMBINED, "TIME_WINDOW_SECTION")) and windows is None:
        windows = nodes.amounts(stated, 2)
    if windows is None and document.word("TYPE").endswith("TW"):
        log.info("%s: TYPE says %s, but there are no time windows", name, document.word("TYPE"))
    set_times(parsed, windows, service, name)
    if prizes := document.sections.get("PRIZE_SECTION"):
        costs = nodes.amounts(prizes, 1)[:, 0]
        details.update({"skip_costs": np.where(costs > 0, costs, math.inf), "allow_skips": True})
        log.info("%s: a stop with a prize may be left out, at that cost", name)


def set_times(parsed: ParsedInstance, windows: Floats | None, service: Floats, name: str) -> None:
    """Times that limit nothing and delay nothing leave the instance without a clock."""
    if windows is not None:
        windows[windows[:, 1] >= NO_LIMIT, 1] = math.inf
        if (windows != (0, math.inf)).any():
            parsed.details["windows"] = windows
    if service[parsed.depots].any():
        doubt(f"{name}: a depot's service time is not counted: open its window later instead")
        service[parsed.depots] = 0
    if service.any():
        parsed.details["service_times"] = service


def _service(document: Document, nodes: Numbering, depots: list[int]) -> Floats:
    part = document.one_of("SERVICE_TIME", "SERVICE_TIME_SECTION")
    if part and part.is_section:
        return nodes.amounts(part, 1)[:, 0]
    service = np.full(len(nodes), part.amount() if part else 0.0)
    service[depots] = 0
    return service


def _pickups(
    parsed: ParsedInstance,
    document: Document,
    nodes: Numbering,
    types: list[float],
    demands: Floats,
) -> Floats:
    """PyVRP's quantities. The other dialects mark the nodes whose demand is a pickup."""
    section = document.sections.get("BACKHAUL_SECTION")
    if types:
        parsed.is_pickup = [code == 1 for code in types]
    elif section is None:
        kind = document.word("TYPE")
        if "VRPB" in kind or kind in MIXED_TYPES:
            raise document.keys["TYPE"].refusal(
                f"says {kind}, but BACKHAUL_SECTION is missing: get the whole file, or write CVRP"
            )
    elif _holds_quantities(section, len(nodes), demands.shape[1]):
        return nodes.amounts(section, demands.shape[1])
    else:
        is_last = section.line == max(part.line for part in document.sections.values())
        is_cut = (is_last and not document.ended) or not section.text.strip()
        if is_cut and END_OF_LIST not in section.text:
            raise section.refusal("stops short of its -1: add that, or get the whole file")
        for node in nodes.members(section):
            parsed.is_pickup[node] = True
    return np.zeros_like(demands)


def _holds_quantities(section: Part, nodes: int, units: int) -> bool:
    """PyVRP has a node and its quantities in every row; LKH-3 lists fewer nodes, then -1."""
    rows = [words for _, words in itertools.islice(section.rows(), nodes)]
    if any(words[-1] == END_OF_LIST for words in rows) and sum(map(len, rows)) <= nodes:
        return False
    return len(rows) > 1 and len(rows[0]) in (2, 1 + units)
