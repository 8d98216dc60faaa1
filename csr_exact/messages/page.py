"""What the web page says, and what is said about serving or exporting it."""

from csr_exact.messages.message import Text

# Serving and exporting

PORT_IN_USE = Text("port-unusable", "Cannot listen on port {port:verbatim}: {cause}.")
NO_NPM = Text("no-npm", "The site's libraries are fetched with npm, which is not installed.")
DOWNLOAD_FAILED = Text(
    "download-failed", "{tool} could not fetch the site's libraries. It said: {said}"
)
WRONG_HASH = Text("wrong-hash", "{package} does not have the SHA-256 that is pinned for it.")
NOT_A_FOLDER = Text("not-a-folder", "This is a file, not a folder. Choose another name.")
NO_PARENT_FOLDER = Text("no-parent-folder", "The folder that should hold it does not exist.")
FOLDER_IN_USE = Text(
    "folder-in-use", "This folder holds {name:quoted}, which no export wrote. Choose a new folder."
)
SITE_NOT_WRITTEN = Text("site-not-written", "Cannot write the site: {cause}.")
