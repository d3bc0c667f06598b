//! `--lsp`: the language server. It is a thin shell around the index: each answer comes from a quiet load.
//!
//! One thread reads messages, and this one answers them in order. Diagnostics wait until no message does, so a burst
//! of keys costs one load.

mod analysis;
mod assistance;
mod decorations;
mod diagnostics;
mod navigation;
mod positions;
mod renaming;
mod transport;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::TryRecvError;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, Notification as _, PublishDiagnostics,
};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    InitializeParams, InitializeResult, OneOf, PublishDiagnosticsParams, RenameOptions,
    ServerCapabilities, ServerInfo, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde_json::Value;

use super::options::Options;
use transport::Incoming;
use workspace::Workspace;

/// Why a request has no result.
struct Refusal(ErrorCode, String);

type Answer<T> = Result<T, Refusal>;

impl Refusal {
    /// For a request that is well formed, but cannot be met.
    fn failed(message: impl Into<String>) -> Self {
        Refusal(ErrorCode::RequestFailed, message.into())
    }
}

#[derive(PartialEq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server<'a> {
    phase: Phase,
    workspace: Workspace<'a>,
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(Default::default()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        semantic_tokens_provider: Some(decorations::token_options().into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}

fn initialize(workspace: &mut Workspace, params: InitializeParams) -> Answer<InitializeResult> {
    let folders = params.workspace_folders.into_iter().flatten();
    #[expect(deprecated, reason = "some editors send only this")]
    let folders = folders.map(|folder| folder.uri).chain(params.root_uri);
    workspace.set_folders(folders);
    Ok(InitializeResult {
        capabilities: capabilities(),
        server_info: Some(ServerInfo {
            name: "octlet".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        }),
    })
}

impl Server<'_> {
    fn handle<R: request::Request>(
        &mut self,
        params: Value,
        handler: fn(&mut Workspace, R::Params) -> Answer<R::Result>,
    ) -> Answer<Value> {
        let params = serde_json::from_value(params).map_err(|error| {
            let message = format!("the parameters of `{}` are wrong: {error}", R::METHOD);
            Refusal(ErrorCode::InvalidParams, message)
        })?;
        serde_json::to_value(handler(&mut self.workspace, params)?)
            .map_err(|error| Refusal(ErrorCode::InternalError, error.to_string()))
    }

    fn dispatch(&mut self, method: &str, params: Value) -> Answer<Value> {
        macro_rules! route {
            ($($request:ident => $handler:path,)*) => {
                match method {
                    $(request::$request::METHOD => self.handle::<request::$request>(params, $handler),)*
                    _ => Err(Refusal(ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
                }
            };
        }
        route! {
            HoverRequest => assistance::hover,
            Completion => assistance::completion,
            GotoDefinition => navigation::definition,
            References => navigation::references,
            DocumentHighlightRequest => navigation::highlights,
            DocumentSymbolRequest => navigation::document_symbols,
            WorkspaceSymbolRequest => navigation::workspace_symbols,
            PrepareRenameRequest => renaming::prepare,
            Rename => renaming::rename,
            SemanticTokensFullRequest => decorations::tokens,
            InlayHintRequest => decorations::depths,
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer<Value> {
        let refuse = |code, reason: &str| Err(Refusal(code, reason.into()));
        match (&self.phase, method) {
            (Phase::Starting, request::Initialize::METHOD) => {
                let result = self.handle::<request::Initialize>(params, initialize)?;
                self.phase = Phase::Running;
                Ok(result)
            }
            (Phase::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
            (_, request::Initialize::METHOD) => refuse(
                ErrorCode::InvalidRequest,
                "`initialize` has been sent already",
            ),
            (_, request::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ => self.dispatch(method, params),
        }
    }

    /// A bug in one answer must not take the others from the user.
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        match catch_unwind(AssertUnwindSafe(|| self.answer(&method, params))) {
            Ok(Ok(result)) => Response::new_ok(id, result),
            Ok(Err(Refusal(code, message))) => Response::new_err(id, code as i32, message),
            Err(_) => Response::new_err(
                id,
                ErrorCode::InternalError as i32,
                format!("`{method}` has hit a bug in Octlet"),
            ),
        }
    }

    /// The protocol has no answer to a notification, not even to a malformed one.
    fn take_note(
        &mut self,
        Notification { method, params }: Notification,
    ) -> serde_json::Result<()> {
        let workspace = &mut self.workspace;
        match &*method {
            _ if self.phase != Phase::Running => {}
            DidOpenTextDocument::METHOD => workspace.open(serde_json::from_value(params)?),
            DidChangeTextDocument::METHOD => workspace.change(serde_json::from_value(params)?),
            DidCloseTextDocument::METHOD => {
                let params: lsp_types::DidCloseTextDocumentParams = serde_json::from_value(params)?;
                workspace.close(&params.text_document.uri);
                publish(PublishDiagnosticsParams::new(
                    params.text_document.uri,
                    Vec::new(),
                    None,
                ));
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => {
                workspace.note_disk_change()
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives false if no document waits for its diagnostics.
    fn diagnose_next(&mut self) -> bool {
        let Some(path) = self.workspace.take_undiagnosed() else {
            return false;
        };
        let diagnose = AssertUnwindSafe(|| diagnostics::of(&mut self.workspace, &path));
        if let Ok(Some(params)) = catch_unwind(diagnose) {
            publish(params);
        }
        true
    }
}

fn publish(params: PublishDiagnosticsParams) {
    transport::send(Notification::new(PublishDiagnostics::METHOD.into(), params).into());
}

/// Serves on the standard streams until `exit` or the end of the input, and gives the exit status.
pub fn serve(options: &Options) -> u8 {
    let mut server = Server {
        phase: Phase::Starting,
        workspace: Workspace::new(options),
    };
    let messages = transport::receive();
    loop {
        let next = match messages.try_recv() {
            Ok(next) => Some(next),
            Err(_) if server.phase == Phase::Running && server.diagnose_next() => continue,
            Err(TryRecvError::Empty) => messages.recv().ok(),
            Err(TryRecvError::Disconnected) => None,
        };
        match next {
            None => break,
            Some(Incoming::Malformed { id, code, reason }) => transport::refuse(id, code, &reason),
            Some(Incoming::Message(Message::Response(_))) => {}
            Some(Incoming::Message(Message::Request(request))) => {
                // A client that sends all at once still gets its diagnostics.
                while request.method == request::Shutdown::METHOD && server.diagnose_next() {}
                transport::send(server.respond(request).into());
            }
            Some(Incoming::Message(Message::Notification(note))) if note.method == Exit::METHOD => {
                break;
            }
            Some(Incoming::Message(Message::Notification(note))) => {
                if let Err(error) = server.take_note(note) {
                    crate::console::print_error(format!(
                        "warning: a notification is malformed: {error}"
                    ));
                }
            }
        }
    }
    u8::from(server.phase != Phase::ShutDown)
}
