// Starts `throng lsp` for .throng files.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

exports.activate = () => {
  const command = workspace.getConfiguration("throng").get("path", "throng");
  client = new LanguageClient("throng", "Throng", { command, args: ["lsp"] }, { documentSelector: [{ language: "throng" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
