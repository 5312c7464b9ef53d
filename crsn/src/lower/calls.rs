//! Instructions that are a call to a Rust function.

use smallvec::SmallVec;

use super::{Builder, Test, Value};
use crate::extension::{
    Args, Context, Function, Inputs, MAX_REPLY_VALUES, NOTHING_WRITTEN, Outcome, ParamKind,
    READ_FAILED, Reply, boxed,
};
use crate::ir::{Inst, Reg, Site, SiteKind, Val};
use crate::object::{Access, Handle};
use crate::program::{Leaf, Operand, Place};
use crate::register::{BANK_SIZE, Bank};

type Words = SmallVec<[Val; 3]>;

/// An instruction's operands, once they are read.
pub(crate) struct Read {
    inputs: Inputs,
    pub words: Words,
    /// Whether buffers were copied for the call, which are deleted after it.
    has_copies: bool,
}

/// Calls.
impl Builder<'_> {
    /// Makes the whole instruction a call: reads every operand, calls the function, sets the
    /// reply's flags and writes its values to the destinations.
    pub fn call(
        &mut self,
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        self.call_as(SiteKind::Plain, false, boxed(function));
    }

    /// Like [`Builder::call`], but after a failed read the function is not called and nothing is written.
    pub fn call_unless_failed(
        &mut self,
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        self.call_as(SiteKind::Plain, true, boxed(function));
    }

    /// For an instruction whose operands are x, y and a colour: sets that pixel of the machine's
    /// [`Canvas`](crate::extension::Canvas) inline if the canvas allows it, and otherwise is [`Builder::call`].
    pub fn plot(
        &mut self,
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        self.call_as(SiteKind::Plot, false, boxed(function));
    }

    /// The counterpart of [`Builder::plot`] for the operands `Wr`, x and y: gives that pixel inline,
    /// as [`Reply::int`] would, whenever the canvas would allow setting it.
    pub fn pixel(
        &mut self,
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        self.call_as(SiteKind::Peek, false, boxed(function));
    }

    pub(crate) fn call_as(&mut self, kind: SiteKind, unless_failed: bool, function: Box<Function>) {
        let Read { inputs, words, has_copies } = self.read_all();
        if unless_failed {
            self.require_reads();
        }
        let destinations: SmallVec<[usize; 4]> =
            (0..self.count()).filter(|&position| self.is_destination(position)).collect();
        assert!(destinations.len() <= MAX_REPLY_VALUES, "a call has too many destinations");
        assert!(
            kind != SiteKind::Plot || (words.len(), destinations.len()) == (3, 0),
            "a plot reads three values"
        );
        assert!(
            kind != SiteKind::Peek || (words.len(), destinations.len()) == (2, 1),
            "a pixel is found by two values"
        );
        let (outputs, status) = self.site(kind, function, inputs, words, destinations.len());

        if has_copies {
            let required = std::mem::take(&mut self.required);
            self.helper(&[], |context, _| {
                context.delete_copies(context.tasks.current);
                Ok(Reply::none())
            });
            self.required = required;
        }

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
        let (outputs, _) = self.site(SiteKind::Plain, boxed(function), Inputs::default(), words, 1);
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
    pub(crate) fn read_all(&mut self) -> Read {
        let mut leaves: SmallVec<[Leaf; 8]> = SmallVec::new();
        let mut starts = Vec::with_capacity(self.count() + 1);
        for (position, operand) in self.operands.iter().enumerate() {
            starts.push(leaves.len() as u32);
            match self.form.param(position).kind {
                ParamKind::Write | ParamKind::Sink if self.is_destination(position) => {}
                ParamKind::Object | ParamKind::Sink => {
                    operand.each_leaf(&mut |leaf| leaves.push(Leaf::Value(leaf.place())));
                }
                _ => operand.each_leaf(&mut |leaf| leaves.push(leaf)),
            }
        }
        starts.push(leaves.len() as u32);

        let inputs = Inputs {
            operands: self.operands.clone(),
            form: self.form_index,
            starts: starts.into(),
        };
        let mut read = Read { inputs, words: Words::new(), has_copies: false };
        let last_read = leaves.iter().rposition(|leaf| matches!(leaf, Leaf::Read(_))).unwrap_or(0);
        // A list may name one global any number of times, and each fetch takes a temporary.
        let mut fetched = [None; BANK_SIZE];
        for (index, leaf) in leaves.into_iter().enumerate() {
            let value = match leaf.place() {
                place @ Place::Register(register) if register.bank() == Bank::Global => {
                    *fetched[register.index()].get_or_insert_with(|| self.peek(place))
                }
                place => self.peek(place),
            };
            read.words.push(match leaf {
                Leaf::Read(_) => {
                    // While a read waits, another coroutine may change a global.
                    fetched = [None; BANK_SIZE];
                    self.take(value, Access::Mode).0
                }
                // In `(print (str @r0) @r0)` the text is the buffer as it was before the read.
                Leaf::Text(_) if index < last_read => {
                    read.has_copies = true;
                    let copy = |context: &mut Context, args: Args<'_>| {
                        context.copy_for_instruction(Handle::new(args.words[0])).map(Reply::handle)
                    };
                    self.helper(&[Value(value)], copy).0
                }
                Leaf::Value(_) | Leaf::Text(_) => value,
            });
        }
        read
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
        let outputs: SmallVec<[Reg; 4]> =
            (0..output_count).map(|_| self.emitter.variable(Val::Imm(0))).collect();
        let status = self.emitter.variable(Val::Imm(NOTHING_WRITTEN));
        let site = Site { function, inputs, words, outputs: outputs.clone(), status, kind };
        self.emitter.when(&self.required, |emitter| {
            emitter.out.sites.push(site);
            emitter.push(Inst::Host { site: emitter.out.sites.len() as u32 - 1 });
        });
        (outputs, Val::Reg(status))
    }
}
