//! Instructions that are a call to a Rust function.

use smallvec::SmallVec;

use super::{Builder, Test, Value};
use crate::extension::{
    Args, Context, Function, Inputs, MAX_REPLY_VALUES, NOTHING_WRITTEN, Outcome, ParamKind, READ_FAILED,
};
use crate::ir::{Inst, Reg, Site, SiteKind, Val};
use crate::object::Access;
use crate::program::{Leaf, Operand, Place};
use crate::register::Register;

type Words = SmallVec<[Val; 3]>;

/// Calls.
impl Builder<'_> {
    /// Makes the whole instruction a call: reads every operand, calls the function, sets the
    /// reply's flags and writes its values to the destinations.
    pub fn call(&mut self, function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static) {
        self.call_as(SiteKind::Plain, false, Box::new(function));
    }

    /// Like [`Builder::call`], but after a failed read the function is not called and nothing is written.
    pub fn call_unless_failed(&mut self, function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static) {
        self.call_as(SiteKind::Plain, true, Box::new(function));
    }

    /// For an instruction whose operands are x, y and a colour: sets that pixel of the machine's
    /// [`Canvas`](crate::extension::Canvas) inline if the canvas allows it, and otherwise is [`Builder::call`].
    pub fn plot(&mut self, function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static) {
        self.call_as(SiteKind::Plot, false, Box::new(function));
    }

    pub(crate) fn call_as(&mut self, kind: SiteKind, unless_failed: bool, function: Box<Function>) {
        let (inputs, words) = self.read_all();
        if unless_failed {
            self.require_reads();
        }
        let destinations: SmallVec<[usize; 4]> =
            (0..self.count()).filter(|&position| self.is_destination(position)).collect();
        assert!(destinations.len() <= MAX_REPLY_VALUES, "a call has too many destinations");
        assert!(kind != SiteKind::Plot || (words.len(), destinations.len()) == (3, 0), "a plot reads three values");
        let (outputs, status) = self.site(kind, function, inputs, words, destinations.len());

        self.add_flags(status);
        self.require(!Test::any_bits(status, NOTHING_WRITTEN));
        self.failures.push(Test::any_bits(status, READ_FAILED));
        for (position, output) in destinations.into_iter().zip(outputs) {
            self.write(position, Value(Val::Reg(output)));
        }
        self.required.pop();
    }

    /// A call that is only one step of an instruction. The function finds these values with
    /// [`Args::values`]; the reply's first value is the result, and its flags are dropped.
    pub fn helper(
        &mut self,
        values: &[Value],
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) -> Value {
        let words = values.iter().map(|value| value.0).collect();
        let (outputs, _) = self.site(SiteKind::Plain, Box::new(function), Inputs::default(), words, 1);
        Value(Val::Reg(outputs[0]))
    }

    fn is_destination(&self, position: usize) -> bool {
        match self.form.param(position).kind {
            ParamKind::Write | ParamKind::ReadWrite => true,
            ParamKind::Sink => !matches!(self.operands[position], Operand::Object(..)),
            _ => false,
        }
    }

    /// Reads every operand. Nothing writes a register before the call, so none needs a copy.
    pub(crate) fn read_all(&mut self) -> (Inputs, Words) {
        let mut words = Words::new();
        let mut starts = Vec::with_capacity(self.count() + 1);
        // A list may name one global any number of times, and each fetch takes a temporary.
        let mut fetched: SmallVec<[(Register, Val); 4]> = SmallVec::new();
        for (position, operand) in self.operands.iter().enumerate() {
            starts.push(words.len() as u32);
            let kind = self.form.param(position).kind;
            if kind != ParamKind::ReadWrite && self.is_destination(position) {
                continue;
            }
            operand.each_leaf(&mut |leaf| {
                let value = match leaf.place() {
                    Place::Register(register) => match fetched.iter().find(|(known, _)| *known == register) {
                        Some(&(_, value)) => value,
                        None => {
                            fetched.push((register, self.emitter.peek(register)));
                            fetched[fetched.len() - 1].1
                        }
                    },
                    place => self.peek(place),
                };
                let is_read = matches!(leaf, Leaf::Read(_)) && !matches!(kind, ParamKind::Object | ParamKind::Sink);
                words.push(if is_read { self.take(value, Access::Mode).0 } else { value });
                // While a read waits, another coroutine may change a global.
                if is_read {
                    fetched.clear();
                }
            });
        }
        starts.push(words.len() as u32);
        (Inputs { operands: self.operands.clone(), form: self.form_index, starts: starts.into() }, words)
    }

    fn site(
        &mut self,
        kind: SiteKind,
        function: Box<Function>,
        inputs: Inputs,
        words: Words,
        output_count: usize,
    ) -> (SmallVec<[Reg; 4]>, Val) {
        if kind == SiteKind::Join {
            self.emitter.expect_globals_to_change();
        }
        let words = words.into_iter().map(|word| self.emitter.resolve(word)).collect();
        let outputs: SmallVec<[Reg; 4]> = (0..output_count).map(|_| self.emitter.variable(Val::Imm(0))).collect();
        let status = self.emitter.variable(Val::Imm(NOTHING_WRITTEN));
        let site = Site { function, inputs, words, outputs: outputs.clone(), status, kind };
        self.emitter.when(&self.required, |emitter| {
            emitter.out.sites.push(site);
            emitter.push(Inst::Host { site: emitter.out.sites.len() as u32 - 1 });
        });
        (outputs, Val::Reg(status))
    }
}
