//! Primitive operations as text, for people to read.

use std::fmt::{self, Debug, Display, Formatter};

use super::inst::{Access, Callee, End, Inst, Pc, SiteKind};
use super::module::Module;

/// The name of an operation or an effect, as listings spell it.
pub(crate) fn lower_case(name: impl Debug) -> String {
    format!("{name:?}").to_lowercase()
}

fn list<T: Debug>(values: &[T]) -> String {
    values.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(", ")
}

fn suffix(access: Access) -> &'static str {
    match access {
        Access::Mode => "",
        Access::End(End::Front) => ".front",
        Access::End(End::Back) => ".back",
        Access::Peek => ".peek",
    }
}

impl Module {
    /// Lists the code with each entry's name before it, and `line` for each operation.
    pub fn listing(&self, line: impl Fn(Pc) -> String) -> String {
        let routines = self.routines.iter().map(|it| (it.entry.pc, it.name.as_str()));
        let mut entries: Vec<_> = [(self.root.pc, "<root>")].into_iter().chain(routines).collect();
        entries.sort_by_key(|&(pc, _)| std::cmp::Reverse(pc));
        let mut text = String::new();
        for pc in 0..self.insts.len() as Pc {
            while let Some((_, name)) = entries.pop_if(|(entry, _)| *entry == pc) {
                text += &format!("{name}:\n");
            }
            text += &format!("{pc:5}  {}\n", line(pc));
        }
        text
    }

    fn describe(&self, inst: Inst) -> String {
        let or_fault = if inst.checks_bounds() { " or fault" } else { "" };
        match inst {
            Inst::Nop | Inst::Tick | Inst::Poll | Inst::Finish => lower_case(inst),
            Inst::Move { dst, src } => format!("{dst:?} = {src:?}"),
            Inst::Unary { op, dst, a } => format!("{dst:?} = {} {a:?}", lower_case(op)),
            Inst::Binary { op, dst, a, b } => format!("{dst:?} = {} {a:?}, {b:?}", lower_case(op)),
            Inst::Pure { dst, a, b, .. } => format!("{dst:?} = pure {a:?}, {b:?}"),
            Inst::GetGlobal { dst, index } => format!("{dst:?} = global {index}"),
            Inst::SetGlobal { index, src } => format!("global {index} = {src:?}"),
            Inst::Jump { target } => format!("jump {target}"),
            Inst::Branch { compare, a, b, target } => {
                format!("if {} {a:?}, {b:?} jump {target}", lower_case(compare))
            }
            Inst::Table { index, table } => {
                format!("jump by {index:?} to {}", list(&self.tables[table as usize]))
            }
            Inst::Skip { slot } => format!("jump to slot {slot:?}"),
            Inst::Call { callee, count } => match callee {
                Callee::Direct(routine) => format!("call {}", self.routines[routine.index()].name),
                Callee::Guarded(routine) => format!("try {}", self.routines[routine.index()].name),
                Callee::Indirect(value) => format!("call {value:?} with {count}"),
            },
            Inst::Ret { count } => format!("return {count}"),
            Inst::Yield { value } => format!("yield {}", list(value.as_slice())).trim().into(),
            Inst::Check { handle } => format!("check {handle:?}"),
            Inst::Len { dst, handle } => format!("{dst:?} = len {handle:?}"),
            Inst::Load { dst, handle, index, .. } => {
                format!("{dst:?} = {handle:?}[{index:?}]{or_fault}")
            }
            Inst::Store { handle, index, value, .. } => {
                format!("{handle:?}[{index:?}] = {value:?}{or_fault}")
            }
            Inst::Take { dst, status, handle, access } => {
                format!("{dst:?}, {status:?} = take{} {handle:?}", suffix(access))
            }
            Inst::Put { status, handle, value, access } => {
                format!("{status:?} = put{} {handle:?}, {value:?}", suffix(access))
            }
            Inst::Host { site } => {
                let site = &self.sites[site as usize];
                let results: Vec<_> = site.outputs.iter().chain([&site.status]).collect();
                let how = match site.kind {
                    SiteKind::Load(region) => format!("load from region {}, or ", region.0),
                    SiteKind::Store(region) => format!("store in region {}, or ", region.0),
                    SiteKind::Plain | SiteKind::Join => String::new(),
                };
                let call = format!("{}({})", site.name, list(&site.words));
                format!("{} = {how}rust {call} [{}]", list(&results), lower_case(site.effect))
            }
        }
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.listing(|pc| self.describe(self.inst(pc))))
    }
}
