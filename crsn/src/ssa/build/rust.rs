//! Calls of Rust, and the regions whose loads and stores spare most of them.

use std::mem::offset_of;

use super::builder::Builder;
use super::flow::Misses;
use super::state::{Frames, Variable};
use crate::ir::{Access, Binary, Compare, Effect, Reg, RegionId, SiteKind};
use crate::runtime::{Buffering, Context, DONE_INLINE, Handle, Header, STOPPED, buffering_of};
use crate::ssa::fold::Nodes;
use crate::ssa::fragment::Speculation;
use crate::ssa::graph::{Address, CallTarget, Condition, ExitKind, Node, Symbol, Value};
use crate::ssa::helpers::Helper;

/// The most words that pass between two functions.
pub(crate) const SCRATCH_WORDS: usize = 64;

/// Calls.
impl Builder<'_> {
    fn call_rust(&mut self, function: Symbol, arguments: &[Value]) -> Value {
        let function = self.add(Node::Symbol(function));
        self.add(Node::Call(CallTarget::Rust(function), arguments.into()))
    }

    /// Calls a function that gives a status word. It may count steps or read the clock, so it gets
    /// the fuel as it stands.
    fn call_or_stop(&mut self, function: Symbol, arguments: &[Value]) -> Value {
        let field = self.context_field::<i64>(offset_of!(Context, meter.fuel));
        if self.counts_cycles() {
            let fuel = self.settled_fuel();
            self.store(field, fuel);
        }
        let status = self.call_rust(function, arguments);
        if self.counts_cycles() {
            let fuel = self.load(field);
            self.set(Variable::FUEL, fuel);
        }
        let goes_on = self.compare_with(status, Compare::Ne, STOPPED);
        self.exit_unless(goes_on, ExitKind::Stopped);
        status
    }

    pub fn call_take(&mut self, dst: Reg, status: Reg, handle: Value, access: Access) {
        let arguments = [self.add(Node::Context), handle, self.scratch()];
        let flags = self.call_or_stop(Symbol::Helper(Helper::Take(access)), &arguments);
        let value = self.load(Address::word(arguments[2], 0));
        self.set(status, flags);
        self.set(dst, value);
        self.check_fuel_after_call();
    }

    pub fn call_put(&mut self, status: Reg, handle: Value, value: Value, access: Access) {
        let arguments = [self.add(Node::Context), handle, value];
        let flags = self.call_or_stop(Symbol::Helper(Helper::Put(access)), &arguments);
        self.set(status, flags);
        self.check_fuel_after_call();
    }

    pub fn call_pure(&mut self, dst: Reg, [a, b]: [Value; 2]) {
        let arguments =
            [self.add(Node::Context), self.add(Node::Symbol(Symbol::Pure(self.pc()))), a, b];
        let earlier = self.state.snapshot;
        let result = self.call_rust(Symbol::Helper(Helper::Pure), &arguments);
        self.state.snapshot = earlier;
        let field = self.context_field::<bool>(offset_of!(Context, has_panicked));
        let has_panicked = self.load(field);
        let is_well = self.compare_with(has_panicked, Compare::Eq, 0);
        let snapshot = self.snapshot_of(ExitKind::Stopped, Frames::new(), None);
        self.editor.guard(is_well, snapshot);
        self.define(dst, result);
    }

    pub fn yield_turn(&mut self, value: Option<Reg>) {
        let has_value = self.constant(value.is_some().into());
        let arguments =
            [self.add(Node::Context), has_value, value.map_or(has_value, |it| self.get(it))];
        self.call_rust(Symbol::Helper(Helper::Yield), &arguments);
        self.after_operation(|builder| builder.exit(ExitKind::TurnEnded));
    }

    fn call_site(&mut self, index: u32) {
        let site = &self.module.sites[index as usize];
        for (position, &word) in site.words.iter().enumerate() {
            let address = self.scratch_word(position);
            let value = self.value(word);
            self.store(address, value);
        }
        let arguments =
            [self.add(Node::Symbol(Symbol::Data(index))), self.add(Node::Context), self.scratch()];
        let status = self.call_or_stop(Symbol::EntryPoint(index), &arguments);
        for (position, &output) in site.outputs.iter().enumerate() {
            let address = self.scratch_word(position);
            let value = self.load(address);
            self.set(output, value);
        }
        self.set(site.status, status);
        self.check_fuel_after_call();
    }

    pub fn host(&mut self, index: u32) {
        let site = &self.module.sites[index as usize];
        if let SiteKind::Load(region) | SiteKind::Store(region) = site.kind {
            return self.element(index, region);
        }
        self.call_site(index);
        self.forget(site.effect);
        self.go_on();
    }

    /// Builds a device's slow way. It may do anything, but hardly ever touches an array or moves
    /// the `kept` region. So it checks that, and what the loop around has looked up stays good.
    fn call_owner(&mut self, kept: Option<RegionId>, call: impl FnOnce(&mut Self)) {
        if self.request.speculation < Speculation::Early {
            call(self);
            return self.forget(Effect::Anything);
        }
        let revision = self.context_field::<u64>(offset_of!(Context, objects.revision));
        let mut watched = vec![(revision, self.load(revision))];
        if let Some(region) = kept {
            for field in self.bounds(region) {
                watched.push((field, self.load_in(Variable::region(region), field)));
            }
        }
        call(self);
        self.after_operation(|builder| {
            for (field, before) in watched {
                let now = builder.load(field);
                builder.guard(Condition::new(now, Compare::Eq, before));
            }
        });
        for region in self.regions().filter(|&region| Some(region) != kept) {
            self.new_epoch(Variable::region(region));
        }
    }
}

/// Regions.
impl Builder<'_> {
    fn header(&mut self, region: RegionId) -> Value {
        let field = self.context_field::<usize>(offset_of!(Context, states.headers_address));
        let headers = self.load_fixed(field);
        self.load_fixed(Address::field::<usize>(
            headers,
            usize::from(region.0) * size_of::<usize>(),
        ))
    }

    /// Where a region's address, width and height are.
    fn bounds(&mut self, region: RegionId) -> [Address; 3] {
        let header = self.header(region);
        [
            Address::field::<usize>(header, offset_of!(Header, address)),
            Address::field::<u64>(header, offset_of!(Header, width)),
            Address::field::<u64>(header, offset_of!(Header, height)),
        ]
    }

    fn element(&mut self, index: u32, region: RegionId) {
        let site = &self.module.sites[index as usize];
        let spec = self.request.executable.region(region);
        let [column, row] = [0, 1].map(|position| self.value(site.words[position]));
        let [first, width, height] =
            self.bounds(region).map(|it| self.load_in(Variable::region(region), it));
        let quota_field = Address::field::<u64>(self.header(region), offset_of!(Header, quota));
        let mut misses = Misses::new(self.seen().misses(), true);
        self.expect(Condition::new(row, Compare::ULt, height), &mut misses);
        self.expect(Condition::new(column, Compare::ULt, width), &mut misses);
        let quota = self.load(quota_field);
        let has_quota = self.compare_with(quota, Compare::Ne, 0);
        self.expect(has_quota, &mut misses);

        let before = self.binary(Binary::Mul, row, width);
        let bytes = self.binary_with(Binary::Mul, before, spec.size.into());
        let address = Address::element(self.binary(Binary::Add, first, bytes), column, spec.size);
        if let SiteKind::Store(_) = site.kind {
            let value = self.value(site.words[2]);
            let value = self.binary_with(Binary::And, value, spec.mask);
            self.store(address, value);
            let less = self.binary_with(Binary::Sub, quota, 1);
            self.store(quota_field, less);
        } else {
            let value = self.load(address);
            self.set(site.outputs[0], value);
        }
        self.set_constant(site.status, DONE_INLINE);
        self.go_on();
        self.otherwise(misses, |builder| {
            builder.call_owner(Some(region), |it| it.call_site(index))
        });
    }

    /// Goes on where a window has a next element. Gives that, and what moves the window past it.
    fn next_in_window(&mut self, device: Buffering, misses: &mut Misses) -> (Address, Node) {
        let header = self.header(device.region);
        let field = |offset| Address::field::<usize>(header, offset);
        let next = self.load(field(offset_of!(Header, next)));
        let end = self.load(field(offset_of!(Header, end)));
        self.expect(Condition::new(next, Compare::ULt, end), misses);
        let first = self.load(field(offset_of!(Header, address)));
        let size = self.request.executable.region(device.region).size;
        let after = self.binary_with(Binary::Add, next, 1);
        (Address::element(first, next, size), Node::Store(field(offset_of!(Header, next)), after))
    }

    fn buffering(&self, handle: u64, is_output: bool) -> Option<Buffering> {
        buffering_of(&self.request.executable.buffering, Handle::new(handle), is_output)
    }

    pub fn read_device(&mut self, dst: Reg, status: Reg, handle: u64) {
        let value = self.constant(handle);
        let call = |builder: &mut Self| builder.call_take(dst, status, value, Access::Mode);
        let Some(device) = self.buffering(handle, false) else {
            call(self);
            self.forget(Effect::Anything);
            return self.go_on();
        };
        let mut misses = Misses::new(true, true);
        let (address, advance) = self.next_in_window(device, &mut misses);
        let element = self.load(address);
        let passes = self.compare_with(element, Compare::ULe, device.highest);
        self.expect(passes, &mut misses);
        self.add(advance);
        self.set_constant(status, 0);
        self.define(dst, element);
        self.otherwise(misses, |builder| builder.call_owner(None, call));
    }

    pub fn write_device(&mut self, status: Reg, handle: u64, value: Value) {
        let object = self.constant(handle);
        let call = |builder: &mut Self| builder.call_put(status, object, value, Access::Mode);
        let Some(device) = self.buffering(handle, true) else {
            call(self);
            self.forget(Effect::Anything);
            return self.go_on();
        };
        let mut misses = Misses::new(true, true);
        let passes = self.compare_with(value, Compare::ULe, device.highest);
        self.expect(passes, &mut misses);
        let (address, advance) = self.next_in_window(device, &mut misses);
        self.store(address, value);
        self.add(advance);
        self.set_constant(status, 0);
        self.go_on();
        self.otherwise(misses, |builder| builder.call_owner(None, call));
    }
}
