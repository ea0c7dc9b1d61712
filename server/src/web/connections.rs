//! Accepts TCP connections, and bounds their number and how long each may keep its place.

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use axum::Router;
use axum::http::{Request, StatusCode, header};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use socket2::SockRef;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use crate::limits;

/// Connections past the limit that are being told so. Any more are just closed.
const REFUSALS: usize = 16;
const REFUSAL_TIME: Duration = Duration::from_secs(1);
/// A connection takes new requests for this long, and has as long again to read the last answer.
const LIFETIME: Duration = Duration::from_secs(30);
/// What waits here for a slow client is already too old to be worth sending.
const SEND_BUFFER_BYTES: usize = 256 << 10;
/// Accepting fails when the process is out of files, and would fail again at once.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Comes with each request. A long download keeps its connection for as long as it notes progress here.
#[derive(Clone, Default)]
pub struct Progress(Arc<AtomicBool>);

impl Progress {
    pub fn note(&self) {
        self.0.store(true, Relaxed);
    }

    fn take(&self) -> bool {
        self.0.swap(false, Relaxed)
    }
}

pub fn accept(listeners: &[std::net::TcpListener], router: Router) -> io::Result<JoinSet<()>> {
    let reason = format!("there are already {} web connections\n", limits::HTTP_CONNECTIONS);
    let refusal = (StatusCode::SERVICE_UNAVAILABLE, [(header::CONNECTION, "close")], reason);
    let acceptor = Acceptor {
        router,
        places: Arc::new(Semaphore::new(limits::HTTP_CONNECTIONS)),
        refuser: Router::new().fallback(|| async { refusal }),
        refusals: Arc::new(Semaphore::new(REFUSALS)),
    };
    let mut tasks = JoinSet::new();
    for listener in listeners {
        tasks.spawn(acceptor.clone().run(TcpListener::from_std(listener.try_clone()?)?));
    }
    Ok(tasks)
}

#[derive(Clone)]
struct Acceptor {
    router: Router,
    places: Arc<Semaphore>,
    refuser: Router,
    refusals: Arc<Semaphore>,
}

impl Acceptor {
    async fn run(self, listener: TcpListener) {
        loop {
            match listener.accept().await {
                Ok((stream, _)) => self.admit(stream),
                Err(_) => sleep(ACCEPT_PAUSE).await,
            }
        }
    }

    fn admit(&self, stream: TcpStream) {
        let ways = [(&self.places, &self.router, LIFETIME), (&self.refusals, &self.refuser, REFUSAL_TIME)];
        for (places, router, lifetime) in ways {
            if let Ok(place) = Arc::clone(places).try_acquire_owned() {
                let served = serve(stream, router.clone(), lifetime);
                tokio::spawn(async move {
                    served.await;
                    drop(place);
                });
                return;
            }
        }
    }
}

/// It ends early if the connection becomes a WebSocket, which has a limit of its own.
async fn serve(stream: TcpStream, router: Router, lifetime: Duration) {
    stream.set_nodelay(true).ok();
    SockRef::from(&stream).set_send_buffer_size(SEND_BUFFER_BYTES).ok();
    let progress = Progress::default();
    let router = TowerToHyperService::new(router);
    let for_requests = progress.clone();
    let service = service_fn(move |mut request: Request<Incoming>| {
        request.extensions_mut().insert(for_requests.clone());
        router.call(request)
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(limits::WEB_PATIENCE)
        .max_buf_size(limits::HTTP_HEAD_BYTES)
        // `nc` and its like close their side as soon as they have asked.
        .half_close(true)
        // Some OSCQuery clients look for `Content-Length` in just that spelling.
        .title_case_headers(true)
        .serve_connection(TokioIo::new(stream), service);
    let mut connection = pin!(connection.with_upgrades());
    if timeout(lifetime, connection.as_mut()).await.is_err() {
        connection.as_mut().graceful_shutdown();
        while timeout(lifetime, connection.as_mut()).await.is_err() && progress.take() {}
    }
}
