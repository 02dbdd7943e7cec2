# Turns what `tmux capture-pane -p -e -N` prints into an SVG picture. `make picture` uses it for the
# README. It works on bytes, so it must run with LC_ALL=C.

function level(step) { return step ? 55 + 40 * step : 0 }

function color(n) {
    if (n >= 232)
        return sprintf("#%02x%02x%02x", 10 * n - 2312, 10 * n - 2312, 10 * n - 2312)
    n -= 16
    return sprintf("#%02x%02x%02x", level(int(n / 36)), level(int(n / 6) % 6), level(n % 6))
}

function reset() { ink = "#d8d8d8"; paper = PAPER; bold = 0; reversed = 0 }

function apply(codes,    part, count, i) {
    count = split(codes, part, ";")
    if (count == 0) reset()
    for (i = 1; i <= count; i++) {
        if (part[i] == 0) reset()
        else if (part[i] == 1) bold = 1
        else if (part[i] == 7) reversed = 1
        else if (part[i] == 39) ink = "#d8d8d8"
        else if (part[i] == 49) paper = PAPER
        else if (part[i] == 38) ink = color(part[i += 2])
        else if (part[i] == 48) paper = color(part[i += 2])
    }
}

function draw(text,    plain, columns, back) {
    plain = text
    gsub(/[\200-\277]/, "", plain)
    columns = length(plain)
    back = reversed ? ink : paper
    if (columns && back != PAPER)
        printf "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"%s\"/>\n", x, y, columns * WIDE, HIGH, back
    gsub(/&/, "\\&amp;", text)
    gsub(/</, "\\&lt;", text)
    if (text ~ /[^ ]/)
        printf "<text x=\"%d\" y=\"%d\" textLength=\"%d\" fill=\"%s\"%s>%s</text>\n", x, y + HIGH - 4, columns * WIDE,
            reversed ? paper : ink, bold ? " font-weight=\"bold\"" : "", text
    x += columns * WIDE
}

BEGIN {
    WIDE = 8; HIGH = 17; MARGIN = 6; PAPER = "#161616"
    printf "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\" xml:space=\"preserve\"", width * WIDE + 2 * MARGIN, height * HIGH + 2 * MARGIN
    print " font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13.3\" style=\"white-space: pre\">"
    printf "<rect width=\"100%%\" height=\"100%%\" fill=\"%s\"/>\n", PAPER
    reset()
}

{
    x = MARGIN
    y = MARGIN + (NR - 1) * HIGH
    for (rest = $0; match(rest, /\033\[[0-9;]*m/); rest = after) {
        codes = substr(rest, RSTART + 2, RLENGTH - 3)
        after = substr(rest, RSTART + RLENGTH)
        draw(substr(rest, 1, RSTART - 1))
        apply(codes)
    }
    draw(rest)
}

END { print "</svg>" }
