//! An editor is sent only what it has declared.

use serde_json::{Value, json};

use super::client::Client;

const PROGRAM: &str = "(add r0 PI)\n(def A 1) (def A 2) (:x) (macro m () (nop))\n(print A)";

fn opened(mut client: Client) -> Client {
    client.open("main.csn", PROGRAM);
    client
}

#[test]
fn markdown_is_for_those_who_prefer_it() {
    for (formats, is_markdown) in [
        (Value::Null, false),
        (json!(["plaintext"]), false),
        (json!(["plaintext", "markdown"]), false),
        (json!(["html", "markdown", "plaintext"]), true),
    ] {
        let mut client = opened(Client::declaring(json!({ "textDocument": {
            "hover": { "contentFormat": formats },
            "completion": { "completionItem": { "documentationFormat": formats } },
        } })));
        for (line, column) in [(0, 1), (2, 7)] {
            let hover = &client.ask("hover", line, column)["contents"];
            assert_eq!(hover["kind"], if is_markdown { "markdown" } else { "plaintext" });
            for reply in [hover, &client.ask("completion", line, column)] {
                assert_eq!(reply.to_string().contains("```"), is_markdown, "{formats}");
            }
        }
    }
}

#[test]
fn later_kinds_are_for_those_who_list_them() {
    for (client, is_declared) in [(Client::declaring(json!({})), false), (Client::new(), true)] {
        let mut client = opened(client);
        for list in [
            client.ask("completion", 0, 8),
            client.ask("documentSymbol", 0, 0),
            client.request("workspace/symbol", json!({ "query": "" })),
        ] {
            let kinds = list.as_array().unwrap().iter().map(|it| it["kind"].as_u64().unwrap());
            assert_eq!(kinds.max().unwrap() > 18, is_declared, "{list}");
        }
    }
}

#[test]
fn related_information_and_watching_are_for_those_who_declare_them() {
    for (client, is_declared) in [(Client::declaring(json!({})), false), (Client::new(), true)] {
        let mut client = opened(client);
        let published = client.heard("textDocument/publishDiagnostics");
        let error = &published[0]["diagnostics"][0];
        assert!(error.is_object());
        assert_eq!(error.get("relatedInformation").is_some(), is_declared);
        let asked = json!(client.heard("client/registerCapability")).to_string();
        assert_eq!(asked.contains("workspace/didChangeWatchedFiles"), is_declared);
    }
}

#[test]
fn preparing_a_rename_is_offered_to_those_who_can() {
    for (can, offer) in [(false, json!(true)), (true, json!({ "prepareProvider": true }))] {
        let capabilities = json!({ "textDocument": { "rename": { "prepareSupport": can } } });
        let params = json!({ "capabilities": capabilities });
        let reply = Client::uninitialized().request("initialize", params);
        assert_eq!(reply["capabilities"]["renameProvider"], offer);
    }
}
