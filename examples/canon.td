/* A canon over a falling bass, in D minor. One voice enters at each `play`, and follows the
   voice before it through the same variations. Try `syntoniqd loop play4` and change a figure. */

/* The pitch that lies some steps of the scale from D4, in either direction. */
pitch function degree(int steps) {
    if (steps < 0) { return degree(steps + 7) ^^ -1; }
    int i = 0;
    foreach (int semitones in [0, 2, 3, 5, 7, 8, 10]) {
        if (i == steps % 7) { return $D4 ^ semitones ^^ (steps / 7); }
        i = i + 1;
    }
    return $_;
}

sequence function ground() { return [0, -1, -2, -3, -4, -5, -4, -3]; }

/* A figure played on each note of the ground, `above` steps up, at half a bar each. */
phrase function figured(sequence figure, int above, beat each) {
    phrase line;
    foreach (int root in ground()) {
        foreach (int step in figure) { line = line @@ degree(root + above + step) : each; }
    }
    return line;
}

phrase function variation(int n) {
    if (n == 0) { return figured([2], 7, 1//2); }
    if (n == 1) { return figured([4, 2], 0, 1//4); }
    if (n == 2) { return figured([0, 2, 4, 2], 7, 1//8); }
    if (n == 3) {
        return figured([4, 2, 0], 0, 1) << "1--11---1--11--- 1--11---1--11--- 01110111 01110111";
    }
    if (n == 4) { return figured([7, 6, 4, 2, 0, 2, 4, 2], 7, 1//16); }
    phrase silence;
    return silence;
}

int function main() {
    phrase bass = figured([0], -7, 1//2);
    for (int round = 0; round < 7; round = round + 1) {
        play(bass ** variation(round) ** variation(round - 1) ** variation(round - 2));
    }
    play($D3 : 2 :: [-12, 0, 7, 16, 19, 24]);
    return 0;
}
