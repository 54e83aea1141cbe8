"""The numba type behind `otolith.numerics.tracked`: its layout in memory, and raw access to its tape."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_cast, make_attribute_wrapper, models, register_model

MEMBERS = [("value", types.float64), ("slope", types.float64), ("node", types.int64), ("tape", types.int64)]


def is_plain(numba_type: Any) -> bool:
    return isinstance(numba_type, types.Float | types.Integer)


class TrackedType(types.Type):  # type: ignore[misc]
    """A value, its slope with respect to one node of a tape, that node, and the tape's address.

    A plain number converts to it as a constant, which has node 0.
    """

    def __init__(self) -> None:
        super().__init__(name="Tracked")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if is_plain(other) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if is_plain(other) else None


TRACKED = TrackedType()


class _TrackedModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, MEMBERS)


def _lower_constant(context: Any, builder: Any, source: Any, target: Any, number: Any) -> Any:
    constant = cgutils.create_struct_proxy(TRACKED)(context, builder)
    constant.value = context.cast(builder, number, source, types.float64)
    return constant._getvalue()


def _assemble(context: Any, value: Any, slope: Any, node: Any, tape: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = cgutils.create_struct_proxy(TRACKED)(context, builder)
        number.value, number.slope, number.node, number.tape = arguments
        return number._getvalue()

    return TRACKED(*(member for _, member in MEMBERS)), generate


def _promote(context: Any, number: Any) -> Any:
    return TRACKED(TRACKED), lambda context, builder, signature, arguments: arguments[0]


def _pointer_to(element: Any) -> Callable[[int], Any]:
    def pointer(context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return types.CPointer(element)(types.int64), generate

    return cast(Callable[[int], Any], intrinsic(pointer))


register_model(TrackedType)(_TrackedModel)
for _name, _ in MEMBERS:
    make_attribute_wrapper(TrackedType, _name, _name)
for _plain in (types.Float, types.Integer, types.IntegerLiteral):
    lower_cast(_plain, TrackedType)(_lower_constant)

assemble: Callable[[float, float, int, int], Any] = intrinsic(_assemble)
promote: Callable[[float], Any] = intrinsic(_promote)
floats_at = _pointer_to(types.float64)
integers_at = _pointer_to(types.int64)
