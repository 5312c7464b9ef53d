//! The flow analysis in the editor.

use serde_json::json;

use super::client::Client;

#[test]
fn a_slip_is_shown_with_its_fix_until_it_is_allowed() {
    let mut client = Client::with("(ld r0 1.5)\n(add r0 1)");
    let expected = "1:5-1:7 `r0` is a float, but `add` takes an integer: use `fadd`, or convert it \
                    with `fti`";
    assert_eq!(client.diagnostics("main.csn"), [expected]);
    client.change("main.csn", json!({"text": "(ld r0 1.5)\n(add r0 1) ; allow"}));
    assert_eq!(client.diagnostics("main.csn"), [""; 0]);
}

#[test]
fn a_habit_is_shown_with_what_to_write() {
    let shown = Client::with("(inc r0)").diagnostics("main.csn");
    assert_eq!(shown, ["0:1-0:4 unknown instruction `inc`: to count up, write (add r0 1)"]);
}
