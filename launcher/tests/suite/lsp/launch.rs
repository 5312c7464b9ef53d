//! The options that editors start a server with, and its end when they are gone.

use std::io::{BufReader, Read, Write};
use std::net::TcpListener;
use std::os::unix::net::UnixListener;
use std::process::{Command, Stdio};

use serde_json::json;

use super::client::{Client, read};
use crate::harness::{Scratch, crsn, run};

#[test]
fn the_server_ends_with_its_editor() {
    for is_option in [true, false] {
        let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
        let option = format!("--clientProcessId={}", editor.id());
        let mut client = Client::started_with(&["--stdio", &option][..=usize::from(is_option)]);
        client.request("initialize", json!({ "processId": (!is_option).then(|| editor.id()) }));
        editor.kill().unwrap();
        // One editor is reaped at once. Linux also shows the end of one that is not.
        if is_option {
            editor.wait().unwrap();
        }
        assert_eq!(client.await_end(), Some(1));
        editor.wait().unwrap();
    }
}

#[test]
fn the_server_stays_while_its_editor_is_silent() {
    let mut client = Client::uninitialized();
    client.request("initialize", json!({ "processId": std::process::id() }));
    std::thread::sleep(std::time::Duration::from_millis(2500));
    client.request("shutdown", json!(null));
}

/// Starts a server that connects to us, and has it initialize.
fn greet<S: Read + Write>(options: &[&str], accept: impl FnOnce() -> S) {
    let mut server = crsn().arg("lsp").args(options).spawn().unwrap();
    let mut stream = accept();
    let body = json!({ "id": 1, "method": "initialize", "params": {} }).to_string();
    write!(stream, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    let reply = read(&mut BufReader::new(stream)).unwrap();
    assert_eq!(reply["result"]["serverInfo"]["name"], "crsn");
    assert_eq!(server.wait().unwrap().code(), Some(1));
}

#[test]
fn it_connects_to_the_editors_port_or_socket_file() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port().to_string();
    for options in [&["--socket", &port][..], &["--socket", "--port", &port], &["--port", &port]] {
        greet(options, || listener.accept().unwrap().0);
    }
    run(crsn().args(["lsp", "--socket"]), "").fails(2, &["needs a port"]);

    let scratch = Scratch::new();
    let path = scratch.path("editor");
    let option = format!("--pipe={}", path.display());
    run(crsn().args(["lsp", &option]), "").fails(2, &["cannot connect"]);
    let listener = UnixListener::bind(path).unwrap();
    greet(&[&option], || listener.accept().unwrap().0);
}
