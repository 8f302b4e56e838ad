"""The torus, and the neighbourhoods, links and clusters of the firms on it."""

import numpy as np

from . import bits
from .compiled import step
from .state import Network, Places, Rules


@step
def wrap(position: float, size: float) -> float:
    """The same place within [0, size)."""
    if 0 <= position < size:
        return position
    position -= size * np.floor(position / size)
    # Rounding can leave a place on the seam just outside
    return position if 0 <= position < size else 0.0


@step
def offset(origin: float, target: float, size: float) -> float:
    """The shortest way from one coordinate to another, with its sign."""
    direct = target - origin
    return direct - np.copysign(size, direct) if abs(direct) > size / 2 else direct


@step
def gap(a: float, b: float, size: float) -> float:
    """The length of `offset`, in fewer operations."""
    direct = abs(a - b)
    round_the_back = size - direct
    return direct if direct < round_the_back else round_the_back


@step
def find_neighbours_and_links(places: Places, network: Network, rules: Rules) -> None:
    """Neighbours have d < smell_radius (A.2.1), and linked firms d ≤ link_radius. 64 firms fill a word."""
    size, smell_squared, link_squared = rules.world_size, rules.smell_radius**2, rules.link_radius**2
    for i in range(len(places.x)):
        x, y, n_neighbours = places.x[i], places.y[i], 0
        for word in range(network.links.shape[1]):
            first = 64 * word
            xs, ys = places.x[first : first + 64], places.y[first : first + 64]
            near = linked = bits.NONE
            for k in range(len(xs)):
                squared = gap(x, xs[k], size) ** 2 + gap(y, ys[k], size) ** 2
                member = bits.ONE << np.uint64(k)
                near |= member if squared < smell_squared else bits.NONE
                linked |= member if squared <= link_squared else bits.NONE
            others = ~bits.bit(i) if word == i >> 6 else bits.ALL
            network.links[i, word] = linked & others
            near &= others
            while near:
                network.neighbours[i, n_neighbours] = first + bits.lowest(near)
                n_neighbours += 1
                near = bits.without_lowest(near)
        network.n_neighbours[i] = n_neighbours


@step
def find_clusters(firms: np.ndarray, network: Network, rules: Rules) -> int:
    """Number the components of at least min_cluster_size firms, and return the largest component's size."""
    for word in range(len(network.unvisited)):
        network.unvisited[word] = bits.ALL
    n_clusters = largest = 0
    for i in range(len(firms)):
        if network.unvisited[i >> 6] & bits.bit(i):
            size = _gather_component(i, network)
            is_cluster = size >= rules.min_cluster_size
            n_clusters += is_cluster
            for k in range(size):
                firms[network.component[k]].cluster = n_clusters if is_cluster else 0
            largest = max(largest, size)
    return largest


@step
def _gather_component(firm: int, network: Network) -> int:
    """List, breadth first, the firms that a chain of links joins to this one, and return their number."""
    component, unvisited = network.component, network.unvisited
    component[0] = firm
    unvisited[firm >> 6] &= ~bits.bit(firm)
    size, searched = 1, 0
    while searched < size:
        for word in range(len(unvisited)):
            found = network.links[component[searched], word] & unvisited[word]
            unvisited[word] &= ~found
            while found:
                component[size] = 64 * word + bits.lowest(found)
                size += 1
                found = bits.without_lowest(found)
        searched += 1
    return size
