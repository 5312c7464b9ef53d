//! Float sums and products whose operands stay in their order.
//!
//! Given two NaNs, a processor passes on the first one's bits. The Rust compiler is free to swap
//! the operands of `+` and `*`, so the engines would disagree on what a program can print.
#![allow(unsafe_code)]

macro_rules! in_order {
    ($name:ident, $operator:tt, $x86:literal, $arm:literal) => {
        #[inline(always)]
        pub(super) fn $name(mut x: f64, y: f64) -> f64 {
            cfg_select! {
                all(target_arch = "x86_64", not(miri)) => {
                    // SAFETY: it is one arithmetic instruction, on the two registers named.
                    unsafe {
                        std::arch::asm!(
                            $x86, inout(xmm_reg) x, in(xmm_reg) y, options(pure, nomem, nostack)
                        );
                    }
                }
                all(target_arch = "aarch64", not(miri)) => {
                    // SAFETY: as above.
                    unsafe {
                        std::arch::asm!(
                            $arm, inout(vreg) x, in(vreg) y, options(pure, nomem, nostack)
                        );
                    }
                }
                _ => {
                    x $operator if x.is_nan() { x } else { y };
                }
            }
            x
        }
    };
}

in_order!(add, +=, "addsd {0}, {1}", "fadd {0:d}, {0:d}, {1:d}");
in_order!(multiply, *=, "mulsd {0}, {1}", "fmul {0:d}, {0:d}, {1:d}");
