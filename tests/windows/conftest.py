"""These tests need Wine, and are left out unless `make test-windows` asks for them."""

import os

collect_ignore_glob = [] if os.environ.get("RIGSERVE_WINDOWS_BED") else ["*"]
