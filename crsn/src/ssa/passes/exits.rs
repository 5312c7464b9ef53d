//! Turns each snapshot that is still in use into a block that writes it back and returns.
//!
//! A function that was entered on the interpreter's frame stores that frame's values in place. All
//! others go on a stack of spilled values, which is read back when the last compiled frame is gone.

use std::mem::offset_of;

use crate::ir::Binary;
use crate::runtime::Context;
use crate::ssa::graph::{
    Address, Block, ExitPoint, Function, Node, SnapshotId, Symbol, Terminator, Value,
};

pub(in crate::ssa) fn lower_exits(function: &mut Function, is_on_stack: bool) {
    let frame =
        is_on_stack.then(|| function.new_value(Node::Parameter(function.parameters as u8 - 1)));
    for block in function.order() {
        for value in function.block(block).body.clone() {
            if let Node::Guard(_, snapshot) = *function.node(value)
                && function.snapshot(snapshot).block.is_none()
            {
                let exit = function.new_block(true);
                function.snapshots[snapshot.0 as usize].block = Some(exit);
                write_back(function, exit, snapshot, frame);
            }
        }
        if let Terminator::Exit(snapshot) = function.block(block).end {
            write_back(function, block, snapshot, frame);
        }
    }
}

fn write_back(function: &mut Function, block: Block, snapshot: SnapshotId, frame: Option<Value>) {
    let mut snapshot = function.snapshot(snapshot).clone();
    if let Some((frame, (_, values))) = frame.zip(snapshot.frames.first_mut()) {
        for (offset, value) in values.drain(..) {
            let address = Address::word(frame, offset.into());
            // What was loaded from there at the start is still there.
            if *function.node(value) != Node::Load(address, None) {
                function.append(block, Node::Store(address, value));
            }
        }
    }

    let values = snapshot.frames.iter().flat_map(|(_, values)| values).map(|&(_, value)| value);
    let spilled: Vec<_> = snapshot.callee.into_iter().chain(values).collect();
    if !spilled.is_empty() {
        let context = function.new_value(Node::Context);
        let field = Address::field::<usize>(context, offset_of!(Context, addresses.spill));
        let top = function.append(block, Node::Load(field, None));
        for (index, &value) in (0..).zip(&spilled) {
            function.append(block, Node::Store(Address::word(top, index), value));
        }
        let bytes = function.constant(8 * spilled.len() as u64);
        let new_top = function.append(block, Node::Binary(Binary::Add, top, bytes));
        function.append(block, Node::Store(field, new_top));
    }

    let status = function.new_value(Node::Symbol(Symbol::Exit(function.exits.len() as u32)));
    let mut results = vec![status, function.constant(0)];
    if let Some((fuel, ticks)) = snapshot.fuel {
        let ticks = function.constant(ticks);
        results.push(function.append(block, Node::Binary(Binary::Sub, fuel, ticks)));
    }
    function.block_mut(block).end = Terminator::Return(results);
    let offsets =
        |values: Vec<(i16, Value)>| values.into_iter().map(|(offset, _)| offset).collect();
    let in_place = match snapshot.frames[..] {
        [(pc, _)] if spilled.is_empty() => Some(pc),
        _ => None,
    };
    let frames = snapshot.frames.into_iter().map(|(pc, values)| (pc, offsets(values))).collect();
    function.exits.push(ExitPoint {
        kind: snapshot.kind,
        frames,
        spilled: spilled.len(),
        in_place,
    });
}
