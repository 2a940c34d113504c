//! Runs a command: against a server in this process, against a server in another, or with no store
//! at all.

mod backup;
mod check;
mod decode;
mod deliveries;
mod demo;
mod drafts;
mod gauges;
mod ingest;
mod manual;
mod office;
mod plot;
mod rain;
mod records;
mod save_settings;
mod serve;
mod store;
mod textdb;
mod users;
mod watch;

use freshet_service::Server;
use tracing::Instrument;

use crate::{
    args::{Command, Global, Remote},
    client::Client,
    error::Result,
    show::note,
};

pub(crate) async fn run(global: &Global, command: Command) -> Result {
    let remote = match command {
        Command::Demo { listen } => return demo::run(global, listen).await,
        Command::Serve(args) => return serve::run(global, args).await,
        Command::Store(command) => return store::run(global, command).await,
        Command::Decode(args) => return decode::run(global, args),
        Command::Check { paths } => return check::run(global, &paths),
        Command::Completions { shell } => return manual::completions(shell),
        Command::ManPages { folder } => return manual::man_pages(&folder),
        Command::Remote(remote) => remote,
    };
    let span = tracing::debug_span!("freshet", otel.kind = "client");
    let Some(data_dir) = &global.data_dir else {
        return call(&Client::connect(global).await?, remote).instrument(span).await;
    };

    let server = Server::open(serve::persistent_options(global, data_dir)).await?;
    if !remote.sets_up_a_store()
        && let Some(warning) = server.new_store_warning().await
    {
        note(format_args!("warning: {warning}"));
    }
    // `user` commands deliver nothing, because they are often run from a system account that must
    // not own the delivered files.
    let delivers = !matches!(remote, Remote::User(_));
    let result = call(&Client::new(server.channel(), global), remote).instrument(span).await;
    // Deliver even if this command failed, because an earlier one may have left products queued.
    if delivers {
        deliver_pending(&server).await?;
    }
    server.close().await;
    result
}

/// Delivers the queued products before the process exits. The first interrupt only prints a note,
/// because a delivery that is cut off may be sent twice. The second stops waiting.
async fn deliver_pending(server: &Server) -> Result {
    let first = serve::stop_signal()?;
    let second_interrupt = async {
        first.await;
        let second = serve::stop_signal()?;
        note("Finishing the deliveries under way. Interrupt again to leave them queued.");
        second.await;
        Ok(())
    };
    tokio::select! {
        warnings = server.deliver() => {
            warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
            Ok(())
        }
        stopped = second_interrupt => stopped,
    }
}

/// Runs a command that works through the gRPC API.
async fn call(client: &Client, command: Remote) -> Result {
    match command {
        Remote::Office(command) => office::run(client, command).await,
        Remote::Ingest(command) => ingest::run(client, command).await,
        Remote::Drafts(command) => drafts::run(client, command).await,
        Remote::Records(command) => records::run(client, command).await,
        Remote::Gauges(command) => gauges::run(client, command).await,
        Remote::Plot(command) => plot::run(client, command).await,
        Remote::Rain(command) => rain::run(client, command).await,
        Remote::Backup(command) => backup::run(client, command).await,
        Remote::User(command) => users::run(client, command).await,
        Remote::Deliveries(command) => deliveries::run(client, command).await,
    }
}
