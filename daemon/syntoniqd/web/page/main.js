// Each module listens to the daemon for what it shows.

import "./capture.js";
import "./chord.js";
import "./history.js";
import "./keyboard.js";
import "./loop.js";
import "./mix.js";
import "./notices.js";
import "./parts.js";
import "./problems.js";
import "./roll.js";
import "./shortcuts.js";
import "./temper.js";
import "./tempo.js";
import "./theme.js";
import "./transcript.js";
import "./transport.js";
import "./transpose.js";
import { connect } from "./daemon.js";

connect();
