//! `--allow-origin`.

use super::exchange;
use super::guards::handshake;
use crate::support::{Folder, Server};

fn from(origin: &str) -> String {
    format!("Host: localhost\r\nOrigin: {origin}\r\nSec-Fetch-Site: cross-site\r\n")
}

#[test]
fn the_sites_that_are_named_are_let_in_and_no_other() {
    let addresses = ["http://localhost:8000/strings/index.html?voice=v", "HTTPS://Site.Example:443/"];
    let server = Server::start(&["--allow-origin", addresses[0], "--allow-origin", addresses[1]]);
    for origin in ["http://localhost:8000", "https://site.example"] {
        assert_eq!(handshake(&server, "/", &[("origin", origin)]), 101);
        for (target, wanted) in [("GET /status", 200), ("GET /voice/nobody", 404)] {
            let (status, head, _) = exchange(&server, target, &from(origin));
            assert_eq!(status, wanted);
            assert!(head.contains(&format!("access-control-allow-origin: {origin}\r\n")), "{head}");
        }
    }
    for origin in ["http://localhost:8001", "http://site.example", "https://site.example.org", "null"] {
        assert_eq!(handshake(&server, "/", &[("origin", origin)]), 403, "{origin}");
        for target in ["GET /status", "OPTIONS /status"] {
            let (status, head, _) = exchange(&server, target, &from(origin));
            assert!(status == 403 && !head.contains("access-control"), "{head}");
        }
    }
    let renamed = "Host: site.example\r\nOrigin: https://site.example\r\n";
    assert_eq!(exchange(&server, "GET /status", renamed).0, 403);

    let asking = from("https://site.example") + "Access-Control-Request-Headers: content-type\r\n";
    let (status, head, _) = exchange(&server, "OPTIONS /status", &asking);
    assert_eq!(status, 204);
    for line in [
        "origin: https://site.example",
        "methods: get, post, delete",
        "headers: content-type",
        "private-network: true",
    ] {
        assert!(head.contains(&format!("access-control-allow-{line}")), "{head}");
    }
}

#[test]
fn without_the_flag_no_answer_has_a_cors_header() {
    let server = Server::start(&[]);
    for origin in ["http://localhost", "http://localhost:8000"] {
        assert!(!exchange(&server, "GET /status", &from(origin)).1.contains("access-control"));
    }
}

#[test]
fn what_names_no_single_site_is_refused_with_the_remedy() {
    for (address, remedy) in [
        ("*", "name each site"),
        ("null", "Serve its folder"),
        ("file:///home/page.html", "Serve its folder"),
        ("localhost:8000", "such as http://localhost:8000"),
        ("http://localhost:80000", "such as http://localhost:8000"),
        ("http://", "such as http://localhost:8000"),
    ] {
        let folder = Folder::new();
        let output =
            folder.stickslip("serve --audio null --port 0 --allow-origin").arg(address).output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && complaint.contains(remedy), "{address}: {complaint}");
    }
}
