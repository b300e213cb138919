"""The English, Portuguese and Spanish words of tables, as `header_key` and `folded` leave them."""

import re

from vrpb.instances.files.text import phrases
from vrpb.instances.tables.headers import Vocabulary


def _pairs(first: str, second: str) -> str:
    """Every word of one list with every word of the other, in both orders."""
    return ", ".join(f"{a} {b}, {b} {a}" for a in phrases(first) for b in phrases(second))


_STOP = "customer, client, cliente, stop, parada, node, nodo, no, location, local, site, store"
_ID = "id, code, codigo, cod, identifier, identificador, ref, reference, referencia"
_NUMBER = "number, numero, num, nr, no, n"
_NAME = "name, nome, nombre"
_TYPE = "type, tipo, kind"
_OPERATION = "operation, operacao, operacion, service, servico, servicio, action, activity"
_AMOUNT = "demand, demanda, quantity, quantidade, cantidad, qty, qtd, qtde, quant, cant, amount"
_MEASURE = "weight, peso, load, carga, volume, volumen, pallets, paletes, palets, units, unidades"
_DELIVERY = (
    "delivery, deliveries, deliver, delivered, linehaul, drop, dropoff, drop off, unload, "
    "entrega, entregas, entregar, reparto, descarga"
)
_PICKUP = (
    "pickup, pickups, pick up, backhaul, collection, collections, collect, return, returns, "
    "coleta, coletas, coletar, recolha, recolhas, retirada, devolucao, "
    "recogida, recogidas, recoger, recoleccion, recolecciones, recojo, retiro, devolucion"
)
_AXIS = "coord, coordinate, coordenada, pos, position"

LABELS: Vocabulary = {
    "id": [_ID, _pairs(_STOP, f"{_ID}, {_NUMBER}"), f"node, nodo, {_NUMBER}, order id, pedido"],
    "name": [
        f"{_NAME}, {_pairs('customer, client, cliente, stop, location, store', _NAME)}",
        "customer, client, cliente, stop, parada, location, local, site, store, shop, place, "
        "label, loja, tienda, lugar, ubicacion, ponto, punto, company, empresa, razao social",
    ],
}

STOP_COLUMNS: Vocabulary = {
    **LABELS,
    "type": [_TYPE, f"{_OPERATION}, {_pairs(_TYPE, f'{_OPERATION}, stop, parada, node, order')}"],
    "demand": [_AMOUNT, f"{_MEASURE}, kg"],
    "delivery": [_pairs(_DELIVERY, _AMOUNT) + ", " + _DELIVERY, _pairs(_DELIVERY, _MEASURE)],
    "pickup": [_pairs(_PICKUP, _AMOUNT) + ", " + _PICKUP, _pairs(_PICKUP, _MEASURE)],
    "x": [f"x, easting, {_pairs('x', _AXIS)}"],
    "y": [f"y, northing, {_pairs('y', _AXIS)}"],
    "latitude": ["latitude, latitud, lat, gps lat, gps latitude"],
    "longitude": ["longitude, longitud, lon, long, lng, gps lon, gps lng, gps longitude"],
    "capacity": [
        "q, capacity, capacidade, capacidad, vehicle capacity, truck capacity, "
        "capacidade veiculo, capacidad vehiculo"
    ],
    "vehicles": [
        f"k, vehicles, veiculos, vehiculos, {_pairs('vehicles, veiculos, vehiculos', _NUMBER)}"
    ],
}

ROUTE_COLUMNS: Vocabulary = {
    **LABELS,
    "route": [
        "route, rota, ruta, route id, route number, route no",
        "vehicle, veiculo, vehiculo, truck, tour, trip",
    ],
    "order": ["order, ordem, orden, sequence, sequencia, secuencia, seq, position, stop order"],
}

KIND_WORDS = {
    "depot": phrases(
        "depot, warehouse, hub, base, dc, distribution centre, distribution center, origin, "
        "deposito, armazem, cd, centro de distribuicao, garagem, origem, "
        "almacen, bodega, centro de distribucion, cedis, origen"
    ),
    "delivery": phrases(f"{_DELIVERY}, line haul"),
    "pickup": phrases(f"{_PICKUP}, back haul"),
    "customer": phrases("customer, client, cliente"),
}

TOTAL = re.compile(
    r"((grand|gran|sub) ?)?(total|totals|totais|totales|sum|soma|suma)( geral| general)?"
)

# A column that says which depot serves each stop, unless it only ticks the depot's row.
DEPOT_COLUMN = re.compile(r"(depot|warehouse|deposito|armazem|almacen)( id| name)?")
TICKS = phrases("0, 1, x, y, n, yes, no, true, false, sim, nao, si")

# Constraints that vrpb does not model, by the headers that would state them.
CONSTRAINTS = {
    "time windows": re.compile(
        r"\b(windows?|janelas?|ventanas?|tw|earliest|latest|deadline|horarios?)\b|timewindow"
        r"|^(ready|due|open|opens|opening|close|closes|closing|start|end|release) ?(time|hours?)\b"
        r"|^(ready|due|due date|open|opens|close|closes|opening|closing|deliver by|time from)$"
        r"|^(start|end|early|late|(delivery|pickup) (time|slot|hours?)|time slot)$"
        r"|^(hora )?(abertura|fechamento|apertura|cierre)$|^hora (inicio|inicial|fim|fin|final)"
    ),
    "route-length limits": re.compile(
        r"\b(max|maximum|maxima|maximo|limit|limite)\b.*"
        r"\b(distance|length|duration|time|stops|distancia|duracao|duracion|tempo|tiempo)\b"
        r"|\b(distance|length|duration|time|distancia|duracao|duracion|tempo|tiempo)\b.*"
        r"\b(max|maximum|maxima|maximo|limit|limite)\b"
        r"|^(route|shift) (length|duration|limit)$|^max$"
    ),
    "mixed fleets": re.compile(
        r"^((vehicle|truck) type|tipo (veiculo|vehiculo|caminhao|camion)|allowed vehicles?|skills)$"
    ),
}
