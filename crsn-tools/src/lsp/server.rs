//! The life of a session, and which function answers which message.

use crsn::{Loader, Registry};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::Uri;
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use serde_json::{Value, json};

use super::capabilities::Capabilities;
use super::diagnostics::Published;
use super::editor_process::EditorProcess;
use super::refusal::{Answer, Refusal};
use super::workspace::Workspace;
use super::{completion, formatting, hover, navigation, outline, rename, uri};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

/// One session with an editor.
pub struct Server {
    pub(super) editor: Option<EditorProcess>,
    stage: Stage,
    workspace: Workspace,
    published: Published,
}

impl Server {
    /// `closed` finds the included files that the editor does not have open.
    pub fn new(registry: &Registry, closed: Box<dyn Loader>) -> Self {
        Self {
            editor: None,
            stage: Stage::Starting,
            workspace: Workspace::new(registry.clone(), closed),
            published: Published::default(),
        }
    }

    /// Names the editor's process, which the session is not to outlive.
    pub fn end_with(&mut self, process: Option<u32>) {
        self.editor = process.and_then(EditorProcess::new);
    }

    /// Whether the editor has asked for that.
    pub fn is_shut_down(&self) -> bool {
        self.stage == Stage::ShutDown
    }

    /// Takes a message as JSON, for an editor that is in this process, and gives the replies.
    pub fn replies_to(&mut self, message: Value) -> serde_json::Result<Vec<Value>> {
        let replies = match serde_json::from_value(message)? {
            Message::Request(request) => self.answer(request),
            Message::Notification(notice) => self.notice(notice),
            Message::Response(_) => Vec::new(),
        };
        replies.into_iter().map(serde_json::to_value).collect()
    }

    /// The response, after any diagnostics that a change on disk has brought.
    pub fn answer(&mut self, Request { id, method, params }: Request) -> Vec<Message> {
        let mut replies = Vec::new();
        if self.stage == Stage::Serving && self.workspace.refresh() {
            replies = self.published.update(&self.workspace, None);
        }
        let answer = match (self.stage, method.as_str()) {
            (Stage::Starting, request::Initialize::METHOD) => Ok(self.initialize(&params)),
            (Stage::Starting, _) => {
                Err(Refusal::new(ErrorCode::ServerNotInitialized, "`initialize` comes first"))
            }
            (Stage::ShutDown, _) => {
                Err(Refusal::new(ErrorCode::InvalidRequest, "the server is shut down"))
            }
            (_, request::Initialize::METHOD) => {
                Err(Refusal::new(ErrorCode::InvalidRequest, "initialized already"))
            }
            (_, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ => self.query(&method, params),
        };
        replies.push(Message::from(match answer {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
        }));
        replies
    }

    /// It reads only what it needs, so that a field it does not know cannot keep an editor out.
    fn initialize(&mut self, params: &Value) -> Value {
        self.stage = Stage::Serving;
        self.editor = params["processId"].as_u64().and_then(EditorProcess::new).or(self.editor);
        let workspace = &mut self.workspace;
        let root = (params["rootUri"].as_str().and_then(uri::parse))
            .or_else(|| uri::from_path(params["rootPath"].as_str()?.as_ref()));
        folders(&params["workspaceFolders"]).chain(root).for_each(|it| workspace.add_folder(it));
        workspace.editor = Capabilities::new(params["capabilities"].clone());
        let rename = if workspace.editor.prepares_renames() {
            json!({ "prepareProvider": true })
        } else {
            json!(true)
        };
        json!({
            "serverInfo": { "name": "crsn", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                    "save": true,
                },
                "completionProvider": { "triggerCharacters": completion::TRIGGERS },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "renameProvider": rename,
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "documentFormattingProvider": true,
                "workspace": {
                    "workspaceFolders": { "supported": true, "changeNotifications": true },
                },
            },
        })
    }

    fn query(&self, method: &str, params: Value) -> Answer<Value> {
        use request::*;
        match method {
            Completion::METHOD => self.call::<Completion>(completion::complete, params),
            HoverRequest::METHOD => self.call::<HoverRequest>(hover::hover, params),
            GotoDefinition::METHOD => self.call::<GotoDefinition>(navigation::definition, params),
            References::METHOD => self.call::<References>(navigation::references, params),
            DocumentHighlightRequest::METHOD => {
                self.call::<DocumentHighlightRequest>(navigation::highlights, params)
            }
            PrepareRenameRequest::METHOD => {
                self.call::<PrepareRenameRequest>(rename::prepare, params)
            }
            Rename::METHOD => self.call::<Rename>(rename::rename, params),
            DocumentSymbolRequest::METHOD => {
                self.call::<DocumentSymbolRequest>(outline::of_document, params)
            }
            WorkspaceSymbolRequest::METHOD => {
                self.call::<WorkspaceSymbolRequest>(outline::of_workspace, params)
            }
            Formatting::METHOD => self.call::<Formatting>(formatting::format, params),
            _ => Err(Refusal::new(ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
        }
    }

    fn call<R: request::Request>(
        &self,
        handler: fn(&Workspace, R::Params) -> Answer<R::Result>,
        params: Value,
    ) -> Answer<Value> {
        let params = serde_json::from_value(params);
        let params =
            params.map_err(|error| Refusal::new(ErrorCode::InvalidParams, error.to_string()))?;
        handler(&self.workspace, params).map(|result| json!(result))
    }

    /// Takes note of a change, and gives the diagnostics that the editor should now be sent.
    pub fn notice(&mut self, Notification { method, params }: Notification) -> Vec<Message> {
        if self.stage != Stage::Serving {
            return Vec::new();
        }
        let workspace = &mut self.workspace;
        let touched = match method.as_str() {
            notice::DidOpenTextDocument::METHOD => {
                serde_json::from_value(params).map(|it| Some(workspace.open(it)))
            }
            notice::DidChangeTextDocument::METHOD => {
                serde_json::from_value(params).map(|it| workspace.change(it))
            }
            notice::DidCloseTextDocument::METHOD => {
                serde_json::from_value(params).map(|it| Some(workspace.close(it)))
            }
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => Ok(None),
            notice::DidChangeWorkspaceFolders::METHOD => {
                folders(&params["event"]["removed"]).for_each(|it| workspace.remove_folder(&it));
                folders(&params["event"]["added"]).for_each(|it| workspace.add_folder(it));
                Ok(None)
            }
            notice::Initialized::METHOD if workspace.editor.watches_files_on_request() => {
                return vec![request_to_watch_files().into()];
            }
            _ => return Vec::new(),
        };
        workspace.refresh();
        match touched {
            Ok(touched) => self.published.update(&self.workspace, touched.as_ref()),
            Err(error) => {
                let message = format!("ignored a malformed `{method}`: {error}");
                let params =
                    lsp_types::LogMessageParams { typ: lsp_types::MessageType::ERROR, message };
                vec![Notification::new(notice::LogMessage::METHOD.into(), params).into()]
            }
        }
    }
}

fn folders(list: &Value) -> impl Iterator<Item = Uri> {
    list.as_array().into_iter().flatten().filter_map(|folder| uri::parse(folder["uri"].as_str()?))
}

fn request_to_watch_files() -> Request {
    const ID: &str = "watch-sources";
    let registration = json!({
        "id": ID,
        "method": notice::DidChangeWatchedFiles::METHOD,
        "registerOptions": { "watchers": [{ "globPattern": "**/*.csn" }] },
    });
    let params = json!({ "registrations": [registration] });
    Request::new(ID.to_owned().into(), request::RegisterCapability::METHOD.into(), params)
}
