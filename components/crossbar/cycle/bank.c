#include "components/crossbar/cycle/bank.h"

/* The oldest request wins; among equals, the first initiator from `turn` on. */
static void grant(cycle_bank *self)
{
    cell_packet *winner = self->waiting.first, *before_winner = NULL;
    for (cell_packet *before = winner, *rival; (rival = before->next_beyond) && rival->stamp == winner->stamp;
         before = rival)
        if (rival->request.source - self->turn < winner->request.source - self->turn) {
            winner = rival;
            before_winner = before;
        }
    *(before_winner ? &before_winner->next_beyond : &self->waiting.first) = winner->next_beyond;
    if (self->waiting.last == winner)
        self->waiting.last = before_winner;
    self->granted = winner;
    self->turn = winner->request.source + 1;
}

static void move_request_word(cycle_bank *self)
{
    if (!self->granted && self->waiting.first)
        grant(self);
    cell_packet *packet = self->granted;
    if (packet && packet->taken < packet->arrived && self->request_fifo < self->settings->fifo_depth) {
        packet->taken++;
        self->request_fifo++;
        self->tally.words++;
    }
}

void bank_answer(cycle_bank *self, cell_packet *response, weft_cycles ready)
{
    packet_begin(response, weft_request_reads(&response->request), self->settings->width);
    response->stamp = ready;
    queue_ahead(&self->answers, response);
    if (!self->entering)
        self->entering = response;
}

/* The target's side of a FIFO is as wide as the FIFO. */
static void fill_response_fifo(cycle_bank *self, weft_cycles cycle)
{
    while (self->entering && self->entering->stamp <= cycle && self->response_fifo < self->settings->fifo_depth) {
        self->response_fifo++;
        if (++self->entered < self->entering->words)
            continue;
        if (self->serving == self->entering)
            self->serving = NULL;
        self->entering = self->entering->next;
        self->entered = 0;
    }
}

static void start_target(cycle_bank *self, weft_cycles cycle)
{
    cell_packet *packet = self->granted;
    self->granted = NULL;
    const weft_cycles wait = cycle - (packet->stamp + packet->words - 1);
    self->tally.requests++;
    self->tally.wait_cycles += wait;
    if (wait > self->tally.wait_max)
        self->tally.wait_max = wait;

    const weft_time period = self->settings->period;
    const weft_time latency = weft_fabric_serve(self->settings->fabric, self->target, &packet->request, cycle * period);
    if (latency == WEFT_DEFERRED) {
        self->unanswered++;
        pool_give(self->pool, packet, packet->request.size);
        return;
    }
    const weft_cycles cycles = weft_next_edge(latency, period) / period;
    self->serving = packet;
    bank_answer(self, packet, cycle + (cycles > self->least_latency ? cycles : self->least_latency));
}

cell_packet *bank_step(cycle_bank *self, weft_cycles cycle)
{
    move_request_word(self);
    fill_response_fifo(self, cycle);
    bool busy = self->serving != NULL;
    if (!busy && self->granted) {
        self->request_fifo = 0;
        busy = self->granted->taken == self->granted->words;
        if (busy) {
            start_target(self, cycle);
            fill_response_fifo(self, cycle);
        }
    }
    self->tally.busy_cycles += busy;

    if (self->response_fifo == 0)
        return NULL;
    cell_packet *leaving = self->answers.first;
    self->response_fifo--;
    self->tally.words++;
    if (leaving->sent + 1 == leaving->words)
        self->answers.first = leaving->next;
    return leaving;
}

weft_cycles bank_last_departure(const cycle_bank *self, weft_cycles cycle)
{
    weft_cycles departure = 0;
    for (const cell_packet *answer = self->answers.first; answer; answer = answer->next) {
        const weft_cycles next_word = answer->stamp > cycle ? answer->stamp : cycle;
        departure = next_word - answer->sent;
        cycle = departure + answer->words;
    }
    return departure;
}
