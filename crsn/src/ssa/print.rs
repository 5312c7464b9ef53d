//! Optimised code as text, for people to read.

use std::fmt::{self, Display, Formatter};

use hashbrown::HashMap;

use super::graph::{
    Address, Block, CallTarget, Condition, Function, Node, Symbol, Terminator, Value,
};
use crate::ir::lower_case;

/// Values and blocks are numbered afresh, in the order in which they are shown.
struct Printer<'a> {
    function: &'a Function,
    values: HashMap<Value, usize>,
    blocks: HashMap<Block, usize>,
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let order = self.order_with_exits();
        let defined =
            order.iter().flat_map(|&it| self.block(it).phis.iter().chain(&self.block(it).body));
        let has_value =
            |value: &&Value| !matches!(self.node(**value), Node::Store(..) | Node::Guard(..));
        let printer = Printer {
            function: self,
            values: defined.filter(has_value).copied().zip(0..).collect(),
            blocks: order.iter().copied().zip(0..).collect(),
        };
        for id in order {
            let block = self.block(id);
            let cold = if block.is_cold { " cold" } else { "" };
            writeln!(f, "  {}{}:{cold}", printer.block(id), printer.list(&block.phis))?;
            for &value in &block.body {
                let name = printer.values.get(&value).map(|_| printer.value(value) + " = ");
                writeln!(f, "    {}{}", name.unwrap_or_default(), printer.node(self.node(value)))?;
            }
            writeln!(f, "    {}", printer.terminator(&block.end))?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn block(&self, block: Block) -> String {
        format!("b{}", self.blocks[&block])
    }

    fn value(&self, value: Value) -> String {
        match self.function.node(value) {
            Node::Constant(constant) => constant.cast_signed().to_string(),
            Node::Context => "context".into(),
            Node::Parameter(index) => format!("p{index}"),
            Node::Symbol(Symbol::Helper(helper)) => lower_case(helper),
            Node::Symbol(Symbol::EntryPoint(site)) => format!("site{site}"),
            Node::Symbol(Symbol::Data(site)) => format!("data{site}"),
            Node::Symbol(Symbol::Pure(pc)) => format!("pure{pc}"),
            Node::Symbol(Symbol::Routines) => "routines".into(),
            Node::Symbol(Symbol::Exit(index)) => {
                let exit = &self.function.exits[*index as usize];
                let at = exit.frames.last().map(|(pc, _)| format!(" at {pc}"));
                format!("<{}{}>", lower_case(exit.kind), at.unwrap_or_default())
            }
            _ => {
                let kind = if self.function.is_float[value.index()] { 'f' } else { 'v' };
                format!("{kind}{}", self.values[&value])
            }
        }
    }

    fn list(&self, values: &[Value]) -> String {
        let shown: Vec<_> = values.iter().map(|&value| self.value(value)).collect();
        if shown.is_empty() { String::new() } else { format!("({})", shown.join(", ")) }
    }

    fn condition(&self, Condition { compare, a, b }: Condition) -> String {
        format!("{} {}, {}", lower_case(compare), self.value(a), self.value(b))
    }

    fn address(&self, Address { base, index, offset, size }: Address) -> String {
        let index = index.map(|index| format!(" + {} * {size}", self.value(index)));
        let offset = (offset != 0).then(|| format!(" + {offset}"));
        let [index, offset] = [index, offset].map(Option::unwrap_or_default);
        format!("u{}[{}{index}{offset}]", 8 * size, self.value(base))
    }

    fn node(&self, node: &Node) -> String {
        let value = |value: &Value| self.value(*value);
        match node {
            Node::Unary(op, a) => format!("{} {}", lower_case(op), value(a)),
            Node::Binary(op, a, b) => format!("{} {}, {}", lower_case(op), value(a), value(b)),
            Node::Select(it, a, b) => {
                format!("if {} then {} else {}", self.condition(*it), value(a), value(b))
            }
            Node::Load(address, _) => self.address(*address),
            Node::Store(address, a) => format!("{} = {}", self.address(*address), value(a)),
            Node::Guard(it, snapshot) => {
                let exit = self.function.snapshot(*snapshot).block.map(|block| self.block(block));
                format!("guard {} else {}", self.condition(*it), exit.unwrap_or_default())
            }
            Node::Call(CallTarget::Itself, values) => format!("call itself{}", self.list(values)),
            Node::Call(CallTarget::Rust(to) | CallTarget::Routine(to), values) => {
                format!("call {}{}", value(to), self.list(values))
            }
            Node::Result(call, index) => format!("result {index} of {}", value(call)),
            _ => unreachable!("no block of optimised code has the others"),
        }
    }

    fn terminator(&self, end: &Terminator) -> String {
        match end {
            Terminator::Jump(to, values) => {
                format!("jump {}{}", self.block(*to), self.list(values))
            }
            Terminator::Branch(it, then, otherwise) => {
                format!(
                    "if {} jump {} else {}",
                    self.condition(*it),
                    self.block(*then),
                    self.block(*otherwise)
                )
            }
            Terminator::Switch(index, targets) => {
                let targets: Vec<_> = targets.iter().map(|&target| self.block(target)).collect();
                format!("jump by {} to {}", self.value(*index), targets.join(", "))
            }
            Terminator::Return(values) => format!("return {}", self.list(values)),
            Terminator::Exit(_) | Terminator::Unfinished => unreachable!("the exits are lowered"),
        }
    }
}
