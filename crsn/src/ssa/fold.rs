//! Algebra: nodes that are constants, or that cheaper ones can stand in for.

use super::graph::{Address, Function, Node, Value};
use crate::ir::{Binary, Unary};

/// What a rule needs of whoever applies it.
pub(super) trait Nodes {
    fn function(&mut self) -> &mut Function;
    /// Adds a node, which may itself fold.
    fn add(&mut self, node: Node) -> Value;

    fn constant(&mut self, constant: u64) -> Value {
        self.function().constant(constant)
    }

    fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        self.add(Node::Binary(op, a, b))
    }

    fn binary_with(&mut self, op: Binary, a: Value, constant: u64) -> Value {
        let b = self.constant(constant);
        self.binary(op, a, b)
    }
}

/// A value that can stand for the node, if there is a better one.
pub(super) fn fold(nodes: &mut impl Nodes, node: &mut Node) -> Option<Value> {
    let function = nodes.function();
    match *node {
        Node::Unary(op, a) => function.as_constant(a).map(|a| function.constant(op.apply(a))),
        Node::Binary(op, a, b) => match [a, b].map(|value| function.as_constant(value)) {
            [Some(a), Some(b)] => Some(function.constant(op.apply(a, b))),
            [Some(_), None] if op.commutes() => Some(nodes.binary(op, b, a)),
            [None, Some(b)] => with_constant(nodes, op, a, b),
            _ => None,
        },
        Node::Select(_, then, otherwise) => (then == otherwise).then_some(then),
        Node::Load(ref mut address, _) | Node::Store(ref mut address, _) => {
            const NEAR: u64 = 1 << 24;
            let index = function.as_constant(address.index?).filter(|&index| index < NEAR)?;
            let offset = address.offset + index as i32 * i32::from(address.size);
            *address = Address { index: None, offset, ..*address };
            None
        }
        _ => None,
    }
}

fn with_constant(nodes: &mut impl Nodes, op: Binary, a: Value, b: u64) -> Option<Value> {
    use Binary::*;
    Some(match (op, b) {
        (Add | Or | Xor | Shl | Shr | Sar, 0) | (Mul | UDiv, 1) | (And, u64::MAX) => a,
        (Mul | And | UDiv | URem | SDiv | SRem, 0) | (Shl | Shr, 64..) => nodes.constant(0),
        (Sar, 64..) => nodes.binary_with(Sar, a, 63),
        (Sub, _) => nodes.binary_with(Add, a, b.wrapping_neg()),
        (Add, _) => {
            let &Node::Binary(Add, first, second) = nodes.function().node(a) else { return None };
            let sum = nodes.function().as_constant(second)?.wrapping_add(b);
            nodes.binary_with(Add, first, sum)
        }
        (Mul, _) if b.is_power_of_two() => nodes.binary_with(Shl, a, b.ilog2().into()),
        (URem, _) if b.is_power_of_two() => nodes.binary_with(And, a, b - 1),
        (UDiv, _) => divide(nodes, a, b, false),
        (SDiv, _) => {
            let magnitude = nodes.add(Node::Unary(Unary::Abs, a));
            let quotient = divide(nodes, magnitude, b.cast_signed().unsigned_abs(), true);
            let sign = nodes.binary_with(Sar, a, 63);
            let sign = nodes.binary_with(Xor, sign, Sar.apply(b, 63));
            let flipped = nodes.binary(Xor, quotient, sign);
            nodes.binary(Sub, flipped, sign)
        }
        (URem | SRem, _) => {
            let quotient = nodes.binary_with(if op == URem { UDiv } else { SDiv }, a, b);
            let whole = nodes.binary_with(Mul, quotient, b);
            nodes.binary(Sub, a, whole)
        }
        // The reciprocal of a power of two is exact.
        (FDiv, _) if b << 12 == 0 && f64::from_bits(b).recip().is_normal() => {
            nodes.binary_with(FMul, a, f64::from_bits(b).recip().to_bits())
        }
        _ => return None,
    })
}

/// Division as a multiplication by a fixed-point reciprocal, after Granlund and Montgomery. A
/// dividend that `is_magnitude` is at most 2^63, which always leaves the reciprocal enough bits.
fn divide(nodes: &mut impl Nodes, a: Value, divisor: u64, is_magnitude: bool) -> Value {
    use Binary::*;
    let shift = divisor.ilog2();
    if divisor.is_power_of_two() {
        return nodes.binary_with(Shr, a, shift.into());
    }
    let divisor = u128::from(divisor);
    let one = 1u128 << (64 + shift);
    let reciprocal = one / divisor + 1;
    let scaled = if is_magnitude || reciprocal * divisor - one <= 1 << shift {
        nodes.binary_with(MulHigh, a, reciprocal as u64)
    } else {
        // It needs 65 bits: the top one becomes an addition, halved so that it cannot overflow.
        let low_bits = (((2 << shift) - divisor) << 64) / divisor + 1;
        let part = nodes.binary_with(MulHigh, a, low_bits as u64);
        let rest = nodes.binary(Sub, a, part);
        let half = nodes.binary_with(Shr, rest, 1);
        nodes.binary(Add, half, part)
    };
    nodes.binary_with(Shr, scaled, shift.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every operand is a constant, so each step of a rule works out its own value.
    impl Nodes for Function {
        fn function(&mut self) -> &mut Function {
            self
        }

        fn add(&mut self, mut node: Node) -> Value {
            fold(self, &mut node).expect("constants fold")
        }
    }

    #[test]
    fn each_rule_gives_what_its_operation_does() {
        let near = |x: u64| [x.wrapping_sub(1), x, x.wrapping_add(1), x.wrapping_neg()];
        let powers = [0, 1, 2, 3, 6, 31, 32, 52, 62, 63].map(|bit| 1 << bit);
        let others = [0, 7, 10, 641, 1_000_000_007, 0.25f64.to_bits(), 0x7fe << 52, u64::MAX / 7];
        let samples: Vec<u64> = powers.into_iter().chain(others).flat_map(near).collect();
        let mut function = Function::default();
        for &op in Binary::ALL {
            for (&a, &b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
                let value = function.constant(a);
                let folded = with_constant(&mut function, op, value, b);
                let result = folded.map(|folded| function.as_constant(folded).unwrap());
                assert!(result.is_none_or(|it| it == op.apply(a, b)), "{op:?} {a:#x} {b:#x}");
            }
        }
    }
}
