import pytest


@pytest.mark.parametrize("shape", [(48, 32), (32, 48)])
def test_muon_steps_as_pytorchs_does(shape):
    torch = pytest.importorskip("torch")
    from recognizer.base.optimiser import Muon

    torch.manual_seed(0)
    start = torch.randn(shape)
    ours, theirs = (torch.nn.Parameter(start.clone()) for _ in range(2))
    reference = torch.optim.Muon([theirs], weight_decay=0.05, adjust_lr_fn="match_rms_adamw")
    optimiser = Muon([ours], weight_decay=0.05)
    for _ in range(5):
        ours.grad = torch.randn(shape)
        theirs.grad = ours.grad.clone()
        optimiser.step()
        reference.step()
    assert (ours - theirs).norm() < 0.03 * (theirs - start).norm()  # theirs rounds to bfloat16
