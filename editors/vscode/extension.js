const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("crsn").get("path"), args: ["lsp"] };
  client = new LanguageClient("crsn", "Croissant", server, {
    documentSelector: [{ language: "crsn" }],
    synchronize: { fileEvents: workspace.createFileSystemWatcher("**/*.csn") },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
