"""The daemon's own process: it joins the watcher, the compiler, the engines and the clients."""
