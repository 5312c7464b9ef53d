//! A window under `crsn debug`.

use std::io::Write;

use super::running::Running;
use super::xvfb::Xvfb;
use crate::harness::Scratch;

fn command(debugger: &mut Running, line: &str, reply: &str) {
    writeln!(debugger.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    debugger.expect(reply);
}

#[test]
fn a_window_stays_alive_at_the_prompt() {
    let x = Xvfb::start();
    let scratch = Scratch::with_main("(sc-init 50 50) (sc-erase 1) (brk)\n(sc-erase 2)\n(loop)");
    let mut debugger = x.run(&scratch, "debug");
    command(&mut debugger, "continue", "(brk)");
    let window = x.window("main.csn");
    x.expect(window, |shown| shown.count(1) == 2500);
    x.xdotool(&format!("windowunmap --sync {window} windowmap --sync {window}"));
    x.expect(window, |shown| shown.count(1) == 2500);

    command(&mut debugger, "step", "main.csn:3:1");
    x.expect(window, |shown| shown.count(2) == 2500);
    command(&mut debugger, "back", "main.csn:2:1");
    x.expect(window, |shown| shown.count(1) == 2500);

    x.close(window);
    assert_eq!(debugger.status(), Some(0));
}
