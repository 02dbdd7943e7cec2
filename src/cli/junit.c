/* The JUnit XML report: one test case for each file. */
#include "cli/batch.h"

static void append_escaped(struct buffer *xml, const char *text)
{
    for (; *text; text++) {
        if (*text == '<' || *text == '>' || *text == '&' || *text == '"')
            text_append(xml, "&#%d;", *text);
        else
            buffer_append_le(xml, (uint8_t)*text, 1);
    }
}

void junit_append_case(struct buffer *xml, const char *path, enum status status,
                       const char *summary, const char *details)
{
    static const char *const elements[] = {"system-out", "failure", "error"};
    text_append(xml, "    <testcase classname=\"fwloupe\" name=\"");
    append_escaped(xml, path);
    text_append(xml, "\">\n      <%s", elements[status]);
    if (status != STATUS_OK) {
        text_append(xml, " message=\"");
        append_escaped(xml, summary);
        text_append(xml, "\"");
    }
    text_append(xml, ">");
    append_escaped(xml, details);
    text_append(xml, "</%s>\n    </testcase>\n", elements[status]);
}

struct bytes junit_document(struct arena *arena, struct bytes cases,
                            const size_t counts[STATUS_TROUBLE + 1])
{
    struct buffer xml = {arena};
    const char *totals =
        text_format(arena, "name=\"fwloupe\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\"",
                    counts[STATUS_OK] + counts[STATUS_FAULT] + counts[STATUS_TROUBLE],
                    counts[STATUS_FAULT], counts[STATUS_TROUBLE]);
    text_append(&xml,
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n  <testsuite %s>\n",
                totals, totals);
    buffer_append(&xml, cases);
    text_append(&xml, "  </testsuite>\n</testsuites>\n");
    return buffer_bytes(&xml);
}
