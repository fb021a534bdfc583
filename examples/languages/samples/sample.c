# 1 "sample.c"
typedef struct node { struct node *next; int value; } node;

static int sum(const node *list) {
    int total = 0;
    for (const node *node = list; node; node = node->next)
        total += node->value;
    node * last;  /* a declaration, since `node` is a type again */
    return total;
}
