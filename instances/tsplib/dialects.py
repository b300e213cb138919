"""Instances in the LKH-3, Queiroga, PyVRP and plain CVRP dialects of TSPLIB."""

from vrpb.instances.files.opening import Source
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tsplib.fleet import read_fleet
from vrpb.instances.tsplib.geometry import read_geometry
from vrpb.instances.tsplib.keywords import parse_document
from vrpb.instances.tsplib.numbering import node_numbering
from vrpb.instances.tsplib.stops import quantity_section, read_depots, read_stops
from vrpb.instances.tsplib.vocabulary import refuse_unsupported


def parse_tsplib(source: Source, *, distances_given: bool) -> ParsedInstance:
    """The nodes by number. With `distances_given`, the file's own distances are not needed."""
    document = parse_document(source.text)
    refuse_unsupported(document, source.name)
    quantities = quantity_section(document)
    nodes = node_numbering(document, quantities)
    nodes.rows(quantities)  # a file that is cut short is told so first
    parsed = ParsedInstance(
        ids=[str(number) for number in nodes.numbers],
        demands=[],
        is_pickup=[False] * len(nodes),
        depots=[],
        name=document.keys["NAME"].text.strip('"') if "NAME" in document.keys else "",
    )
    types = read_geometry(parsed, document, nodes, distances_given)
    parsed.depots = read_depots(document, nodes, types, source.name)
    read_stops(parsed, document, nodes, types, source.name)
    read_fleet(parsed, document, nodes, source.name)
    return parsed
