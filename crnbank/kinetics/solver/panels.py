"""Dense elimination and substitution within one front, a panel of pivots at a time.

Let A be a panel's own part of the matrix, B the rest of its rows and C the rest of its columns,
these two negated. Its upper factor is the rows [A⁻¹ | A⁻¹B], its lower the rows [I | (C A⁻¹)ᵀ].
"""

from crnbank.kernels.jit import ZERO, Floats, inner, short_loops
from crnbank.kernels.lanes import LANES, element, load, prefetch, put, span, store, summed

SCRATCH = LANES * (LANES + 2)
_AHEAD = 1024  # how many entries ahead the factors are prefetched

Matrix = tuple[Floats, int, int]
"""An array, where the matrix begins in it, and how far apart its rows are."""


@inner
def shape(like: Floats, size: int) -> tuple[int, int]:
    """The pivots in a full panel, and the length of a row padded to whole vectors."""
    return max(span(like), 4), (size + span(like) - 1) // span(like) * span(like)


@inner
def storage(like: Floats, pivots: int, size: int) -> int:
    panel, width = shape(like, size)
    full, rest = pivots // panel, pivots % panel
    return pivots * width - panel * full * (panel * (full - 1) + 2 * rest) // 2


@inner
def eliminate(
    front: Matrix, pivots: int, size: int, lower: Floats, upper: Floats, at: int, small: Floats
) -> None:
    """Store the panels from `at` on, and leave the flows among the other rows in the front."""
    short_loops()
    work, place, stride = front
    panel, padded = shape(work, size)
    one, lanes = ZERO + 1, ZERO + LANES
    for done in range(0, pivots, panel):
        count, width = min(panel, pivots - done), padded - done
        corner = place + done * stride + done
        _invert((work, corner, stride), count, width, small)
        for column in range(count):
            for row in range(width):
                put(upper, at + column * width + row, element(work, corner + row * stride + column))
        rows, columns = (work, corner, stride), (upper, at, width)
        multiply((lower, at, width), (small, ZERO, one), lanes, columns, count, width, count, ZERO)
        multiply((upper, at, width), (small, ZERO, lanes), one, rows, count, width, count, ZERO)
        for row in range(count):
            for column in range(count):
                put(lower, at + row * width + column, 1.0 if row == column else 0.0)
        skipped = count // span(work) * span(work)
        multiply(
            (work, corner + count * stride + skipped, stride),
            (lower, at + count, one),
            width,
            (work, corner + skipped, stride),
            size - 1 - done - count,
            width - skipped,
            count,
            one,
        )
        at += count * width


@inner
def _invert(panel: Matrix, count: int, width: int, small: Floats) -> None:
    """Put A⁻¹ into `small`, and I in the place of A.

    Pivots are sums of outflows, as in the Grassmann–Taksar–Heyman algorithm. Nothing is ever
    subtracted, so results keep their relative accuracy however stiff the chain is.
    """
    short_loops()
    work, corner, stride = panel
    leak, fresh = LANES * LANES, LANES * (LANES + 1)
    for row in range(count):
        start = corner + row * stride
        for column in range(0, count, span(work)):
            store(small, row * LANES + column, load(work, start + column))
        for column in range(count):
            put(work, start + column, 0.0)
    for row in range(count):
        start, outflow = corner + row * stride, 0.0
        for column in range(0, width, span(work)):
            outflow += load(work, start + column)
        put(small, leak + row, summed(work, outflow))
        put(work, start + row, 1.0)
    for pivot in range(count):
        own, total = pivot * LANES, element(small, leak + pivot)
        for column in range(pivot + 1, count):
            total += element(small, own + column)
        inverse = 1.0 / total
        lost = inverse * element(small, leak + pivot)
        for column in range(0, count, span(work)):
            store(small, own + column, inverse * load(small, own + column))
        for row in range(count):
            start = row * LANES
            share = element(small, start + pivot) if row != pivot else 0.0
            for column in range(0, count if row != pivot else 0, span(work)):
                gain = share * load(small, own + column)
                store(small, start + column, load(small, start + column) + gain)
            put(small, leak + row, element(small, leak + row) + share * lost)
            put(small, fresh + row, share * inverse if row != pivot else inverse)
        for row in range(count):
            put(small, row * LANES + pivot, element(small, fresh + row))


@inner
def multiply(
    out: Matrix,
    left: Matrix,
    left_step: int,
    right: Matrix,
    rows: int,
    width: int,
    depth: int,
    adding: int,
) -> None:
    """out (+)= left · right, where the columns of `left` are `left_step` apart.

    Four rows go at a time, so that each vector loaded is used four times.
    """
    short_loops()
    (sums, sums_at, sums_stride), (factors, factors_at, factors_stride) = out, left
    vectors, vectors_at, vectors_stride = right
    for row in range(0, rows, 4):
        last = rows - 1 - row
        second, third, fourth = min(1, last), min(2, last), min(3, last)
        for column in range(0, width, span(sums)):
            to, at = sums_at + row * sums_stride + column, factors_at + row * factors_stride
            a = load(sums, to) if adding else 0.0
            b = load(sums, to + second * sums_stride) if adding else 0.0
            c = load(sums, to + third * sums_stride) if adding else 0.0
            d = load(sums, to + fourth * sums_stride) if adding else 0.0
            for step in range(depth):
                vector = load(vectors, vectors_at + step * vectors_stride + column)
                a += element(factors, at) * vector
                b += element(factors, at + second * factors_stride) * vector
                c += element(factors, at + third * factors_stride) * vector
                d += element(factors, at + fourth * factors_stride) * vector
                at += left_step
            store(sums, to, a)
            store(sums, to + second * sums_stride, b)
            store(sums, to + third * sums_stride, c)
            store(sums, to + fourth * sums_stride, d)


@inner
def sweep_down(
    panels: Floats, at: int, pivots: int, size: int, values: Floats, small: Floats
) -> None:
    """Pass the values of the pivots on to the later rows. The panels begin at `at`."""
    short_loops()
    panel, padded = shape(panels, size)
    for done in range(0, pivots, panel):
        count, width = min(panel, pivots - done), padded - done
        for row in range(count):
            put(small, row, element(values, done + row))
            put(values, done + row, 0.0)
        # The first columns go last, by when the zeros have reached the cache.
        for column in range(width - span(panels), -1, -span(panels)):
            total = 0.0
            for row in range(count):
                prefetch(panels, at + row * width + column + _AHEAD)
                total += element(small, row) * load(panels, at + row * width + column)
            store(values, done + column, load(values, done + column) + total)
        at += count * width


@inner
def sweep_up(
    panels: Floats, at: int, pivots: int, size: int, values: Floats, small: Floats
) -> None:
    """Finish the values of the pivots from those of the later rows. The panels end at `at`."""
    short_loops()
    panel, padded = shape(panels, size)
    for done in range((pivots - 1) // panel * panel, -1, -panel):
        count, width = min(panel, pivots - done), padded - done
        at -= count * width
        for row in range(0, count, 4):
            last = count - 1 - row
            second, third, fourth = min(1, last), min(2, last), min(3, last)
            a = b = c = d = 0.0
            for column in range(width - span(panels), -1, -span(panels)):
                vector, start = load(values, done + column), at + row * width + column
                for ahead in range(4):
                    prefetch(panels, start + ahead * width - _AHEAD)
                a += load(panels, start) * vector
                b += load(panels, start + second * width) * vector
                c += load(panels, start + third * width) * vector
                d += load(panels, start + fourth * width) * vector
            put(small, row, summed(panels, a))
            put(small, row + 1, summed(panels, b))
            put(small, row + 2, summed(panels, c))
            put(small, row + 3, summed(panels, d))
        for row in range(count):
            put(values, done + row, element(small, row))
