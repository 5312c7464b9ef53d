//! Instructions that are a call to a Rust function.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::builder::Builder;
use super::param::ParamKind;
use super::value::{Test, Value};
use crate::ir::{Access, Effect, Inst, Reg, Site, SiteKind, Val};
use crate::operand::{Leaf, Operand, Place};
use crate::register::Bank;
use crate::runtime::{
    Args, Context, Function, Handle, Inputs, Keyed, MAX_REPLY_VALUES, NOTHING_WRITTEN, Outcome,
    Permission, READ_FAILED, RegionKey, RegionSpec, Reply, Scope,
};

type Words = SmallVec<[Val; 3]>;
type Outputs = SmallVec<[Value; 4]>;

/// An instruction's operands, once they are read.
#[derive(Default)]
pub(crate) struct Read {
    inputs: Inputs,
    pub words: Words,
    /// Whether buffers were copied for the call, which are deleted after it.
    has_copies: bool,
}

impl Read {
    fn of(values: &[Value]) -> Self {
        Self { words: values.iter().map(|value| value.0).collect(), ..Self::default() }
    }
}

/// A function that may do anything.
pub(crate) trait Callable:
    Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static
{
}

impl<F: Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static> Callable for F {}

fn scoped<P: Permission>(
    function: impl Fn(Scope<'_, P>, Args<'_>) -> Outcome + Send + Sync + 'static,
) -> impl Callable {
    move |context: &mut Context, args: Args<'_>| function(Scope::new(context), args)
}

/// Makes a [`Function`] once its inputs are known, and its counts of words and outputs. Only this
/// much is compiled anew for each function.
type Bind<'a> = Box<dyn FnOnce(Inputs, usize, usize) -> Function + 'a>;

fn bind(function: impl Callable) -> Bind<'static> {
    Box::new(|inputs, words, outputs| Function::new(function, inputs, words, outputs))
}

/// Calls.
impl Builder<'_> {
    /// Makes the whole instruction a call: reads every operand, calls the function, sets the
    /// reply's flags and writes its values to the destinations.
    pub fn call(
        &mut self,
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        self.call_as(SiteKind::Plain, function);
    }

    /// Like [`Builder::call`], but after a failed read the function is not called and nothing is
    /// written.
    pub fn call_unless_failed(
        &mut self,
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        self.whole_call(SiteKind::Plain, Effect::Anything, true, bind(function));
    }

    /// [`Builder::call`] for a function that does less, and says so by the type of its first
    /// parameter, such as `Scope<Reads>`. Compiled code around it is then faster.
    pub fn call_with<P: Permission>(
        &mut self,
        function: impl Fn(Scope<'_, P>, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        self.whole_call(SiteKind::Plain, P::EFFECT, false, bind(scoped(function)));
    }

    /// [`Builder::call_with`] and [`Builder::call_unless_failed`] in one.
    pub fn call_with_unless_failed<P: Permission>(
        &mut self,
        function: impl Fn(Scope<'_, P>, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        self.whole_call(SiteKind::Plain, P::EFFECT, true, bind(scoped(function)));
    }

    /// A call that is only one step of an instruction. The function finds these values with
    /// [`Args::values`]; the reply's first value is the result, and its flags are dropped.
    pub fn helper(
        &mut self,
        values: &[Value],
        function: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) -> Value {
        self.site(SiteKind::Plain, Effect::Anything, bind(function), Read::of(values), 1).0[0]
    }

    /// An element of a [region](crate::extension::Region), with no call. If there is none at that
    /// column and row, or the quota is used up, `otherwise` gives it. That finds the column and
    /// the row with [`Args::values`], and its reply's flags are set.
    pub fn load<K: RegionKey>(
        &mut self,
        [column, row]: [Value; 2],
        otherwise: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) -> Value {
        let kind = SiteKind::Load(self.emitter.region(RegionSpec::of::<Keyed<K>>()));
        let read = Read::of(&[column, row]);
        let (outputs, status) = self.site(kind, Effect::Anything, bind(otherwise), read, 1);
        self.add_flags(status.0);
        self.failures.push(Test::any_bits(status, READ_FAILED));
        outputs[0]
    }

    /// The counterpart of [`Builder::load`]. `otherwise` gets the value after the row.
    pub fn store<K: RegionKey>(
        &mut self,
        [column, row]: [Value; 2],
        value: Value,
        otherwise: impl Fn(&mut Context, Args<'_>) -> Outcome + Send + Sync + 'static,
    ) {
        if self.emitter.may_keep_handles && size_of::<K::Element>() == size_of::<u64>() {
            // A call holds what it is given, but the store itself is none.
            self.helper(&[value], |_, _| Ok(Reply::none()));
        }
        let kind = SiteKind::Store(self.emitter.region(RegionSpec::of::<Keyed<K>>()));
        let read = Read::of(&[column, row, value]);
        let (_, status) = self.site(kind, Effect::Anything, bind(otherwise), read, 0);
        self.add_flags(status.0);
    }

    /// Gives the reply's values and its status word.
    pub(crate) fn call_as(&mut self, kind: SiteKind, function: impl Callable) -> (Outputs, Value) {
        self.whole_call(kind, Effect::Anything, false, bind(function))
    }

    fn whole_call(
        &mut self,
        kind: SiteKind,
        effect: Effect,
        unless_failed: bool,
        bind: Bind<'_>,
    ) -> (Outputs, Value) {
        let read = self.read_all();
        if unless_failed {
            self.require_reads();
        }
        let destinations: SmallVec<[usize; 4]> =
            (0..self.count()).filter(|&position| self.is_destination(position)).collect();
        let has_copies = read.has_copies;
        let (outputs, status) = self.site(kind, effect, bind, read, destinations.len());

        if has_copies {
            let required = std::mem::take(&mut self.required);
            self.helper(&[], |context, _| {
                context.delete_copies(context.tasks.current);
                Ok(Reply::none())
            });
            self.required = required;
        }

        self.add_flags(status.0);
        self.require(!Test::any_bits(status, NOTHING_WRITTEN));
        self.failures.push(Test::any_bits(status, READ_FAILED));
        for (position, &output) in destinations.into_iter().zip(&outputs) {
            self.write(position, output);
        }
        self.required.pop();
        (outputs, status)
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
        self.locate_destinations(self.count());
        let operands = self.operands;
        let mut leaves: SmallVec<[Leaf<'_>; 8]> = SmallVec::new();
        let mut starts = Vec::with_capacity(self.count() + 1);
        for (position, operand) in operands.iter().enumerate() {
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
            ..Inputs::default()
        };
        let mut read = Read { inputs, words: Words::new(), has_copies: false };
        let last_read = leaves.iter().rposition(|leaf| leaf.consumes()).unwrap_or(0);
        // A list may name one global any number of times, and each fetch takes a temporary.
        let mut fetched = HashMap::new();
        for (index, leaf) in leaves.into_iter().enumerate() {
            let value = match (leaf, leaf.place()) {
                (Leaf::At(at), _) => self.read_item(at),
                (_, place @ Place::Register(register)) if register.bank() == Bank::Global => {
                    *fetched.entry(register).or_insert_with(|| self.peek(place))
                }
                (_, place) => self.peek(place),
            };
            if leaf.consumes() {
                // While a read waits, another coroutine may change a global.
                fetched.clear();
            }
            read.words.push(match leaf {
                Leaf::Read(_) => self.take(value, Access::Mode).0,
                // In `(print (str @r0) @r0)` the text is the buffer as it was before the read.
                Leaf::Text(_) if index < last_read => {
                    read.has_copies = true;
                    let copy = |context: &mut Context, args: Args<'_>| {
                        context.copy_for_instruction(Handle::new(args.words[0])).map(Reply::handle)
                    };
                    self.helper(&[Value(value)], copy).0
                }
                Leaf::Value(_) | Leaf::Text(_) | Leaf::At(_) => value,
            });
        }
        read
    }

    fn site(
        &mut self,
        kind: SiteKind,
        effect: Effect,
        bind: Bind<'_>,
        read: Read,
        output_count: usize,
    ) -> (Outputs, Value) {
        let shape = (read.words.len(), output_count);
        assert!(output_count <= MAX_REPLY_VALUES, "a call has too many destinations");
        match kind {
            SiteKind::Load(_) => assert_eq!(shape, (2, 1), "a load has a column and a row"),
            SiteKind::Store(_) => assert_eq!(shape, (3, 0), "a store has a place and a value"),
            SiteKind::Join => self.emitter.expect_globals_to_change(),
            SiteKind::Plain => {}
        }
        let words = read.words.into_iter().map(|word| self.emitter.resolve(word)).collect();
        let outputs: SmallVec<[Reg; 4]> =
            (0..output_count).map(|_| self.emitter.variable(Val::Imm(0))).collect();
        let status = self.emitter.variable(Val::Imm(NOTHING_WRITTEN));
        let values = outputs.iter().map(|&output| Value(Val::Reg(output))).collect();
        let site = Site { name: self.emitter.mnemonic, words, outputs, status, effect, kind };
        self.emitter.when(&self.required, |emitter| {
            emitter.push(Inst::Host { site: emitter.functions.len() as u32 });
            let mut function = bind(read.inputs, shape.0, output_count);
            if emitter.may_keep_handles {
                function = function.holding_handles(shape.0, output_count);
            }
            emitter.functions.push(function);
            emitter.module.sites.push(site);
        });
        (values, Value(Val::Reg(status)))
    }
}
