//! A site that `--allow-origin` names.

use std::str::FromStr;

use axum::http::Uri;

/// As a browser writes it in its `Origin` header: `http://localhost:8000`.
#[derive(Debug, Clone)]
pub struct Origin(String);

impl Origin {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Origin {
    type Err = &'static str;

    /// It takes the address of any page of the site, as it is copied from the browser.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const USAGE: &str = "write the page's address, such as http://localhost:8000";
        let text = text.trim().to_ascii_lowercase();
        if text == "null" || text.starts_with("file:") {
            return Err(
                "any site can pass for a page that is opened as a file. Serve its folder, such as with \
                        `python3 -m http.server`, and allow http://localhost:8000",
            );
        }
        if text.contains('*') {
            return Err("name each site: a wildcard would let strangers' pages play and record");
        }
        let (scheme, rest) = text.split_once("://").ok_or(USAGE)?;
        let site = rest.split(['/', '?', '#']).next().unwrap_or_default();
        let uri: Uri = format!("{scheme}://{site}").parse().map_err(|_| USAGE)?;
        let host = uri.host().filter(|host| !host.is_empty()).ok_or(USAGE)?;
        let port = uri.port_u16();
        if site != port.map_or(host.to_owned(), |port| format!("{host}:{port}")) {
            return Err(USAGE);
        }
        let is_usual = matches!((scheme, port), ("http", Some(80)) | ("https", Some(443)));
        Ok(Self(format!("{scheme}://{}", if is_usual { host } else { site })))
    }
}
