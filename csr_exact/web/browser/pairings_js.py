"""A stand-in for `py_arkworks_bls12381`, on the npm package `@noble/curves`.

It has just the calls with which `checkers/lotteries/seeds.py` checks a drand signature.
"""

from dataclasses import dataclass
from importlib import import_module
from types import SimpleNamespace
from typing import Any


@dataclass(frozen=True)
class _CurvePoint:
    point: Any

    def to_compressed_bytes(self) -> bytes:
        return bytes.fromhex(self.point.toHex(True))


class _CurveGroup:
    """One of the two groups of points. Calling it gives its generator."""

    def __init__(self, group: Any) -> None:
        self._group = group

    def __call__(self) -> _CurvePoint:
        return _CurvePoint(self._group.Point.BASE)

    def from_compressed_bytes(self, data: bytes) -> _CurvePoint:
        try:
            point = self._group.Point.fromHex(data.hex())
            point.assertValidity()
        except import_module("pyodide.ffi").JsException as error:
            raise ValueError("not a point of the group") from error
        # No signature is the point at infinity, and the library refuses to pair it.
        if point.is0():
            raise ValueError("the point at infinity")
        return _CurvePoint(point)

    def hash_to_curve(self, message: bytes, tag: bytes) -> _CurvePoint:
        to_js = import_module("pyodide.ffi").to_js
        options = import_module("js").Object.fromEntries(to_js([["DST", tag.decode()]]))
        return _CurvePoint(self._group.hashToCurve(to_js(message), options))


def arkworks_on(curve: Any) -> SimpleNamespace:
    """What `import py_arkworks_bls12381` is to give, for noble's `bls12_381`."""

    def pairing(first: _CurvePoint, second: _CurvePoint) -> bytes:
        """The pairing as bytes, which are equal exactly if the pairings are."""
        value = curve.pairing(first.point, second.point)
        return bytes(curve.fields.Fp12.toBytes(value).to_bytes())

    return SimpleNamespace(
        G1Point=_CurveGroup(curve.G1),
        G2Point=_CurveGroup(curve.G2),
        GT=SimpleNamespace(pairing=pairing),
    )
