/* DAQP behind plain functions, so that beside_daqp.cpp compiles without its headers. The matrices
   are by rows, and the first `bounds` entries of `lower` and `upper` are bounds on x itself. */
#include <stdlib.h>

#include "api.h"
#include "utils.h"

typedef struct {
  DAQPProblem problem;
  DAQPWorkspace work;
  int is_set_up;
} Peer;

void* peer_new(int n, int m, int bounds) {
  Peer* peer = calloc(1, sizeof(Peer));
  peer->problem = (DAQPProblem){.n = n, .m = m, .ms = bounds};
  return peer;
}

void peer_delete(void* handle) {
  Peer* peer = handle;
  if (peer->is_set_up) {
    free_daqp_workspace(&peer->work);
    free_daqp_ldp(&peer->work);
  }
  free(peer);
}

void peer_point_at(void* handle, double* P, double* q, double* A, double* lower, double* upper) {
  DAQPProblem* problem = &((Peer*)handle)->problem;
  problem->H = P;
  problem->f = q;
  problem->A = A;
  problem->blower = lower;
  problem->bupper = upper;
}

void peer_solve(void* handle, double* x, double* p) {
  DAQPResult result = {.x = x, .lam = p};
  daqp_quadprog(&result, &((Peer*)handle)->problem, NULL);
}

void peer_resolve(void* handle, int has_new_P, int has_new_A, double* x, double* p) {
  Peer* peer = handle;
  DAQPResult result = {.x = x, .lam = p};
  const int changes = DAQP_UPDATE_v | DAQP_UPDATE_d | (has_new_P ? DAQP_UPDATE_Rinv : 0) |
                      (has_new_A ? DAQP_UPDATE_M : 0);
  if (peer->is_set_up) {
    if (daqp_update_ldp(changes, &peer->work, &peer->problem) < 0) return;
  } else {
    peer->is_set_up = setup_daqp(&peer->problem, &peer->work, NULL) >= 0;
  }
  if (peer->is_set_up) daqp_solve(&result, &peer->work);
}
