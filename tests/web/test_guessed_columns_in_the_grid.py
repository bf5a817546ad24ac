from tests.web.test_workbench import upload


def test_a_guessed_column_is_checked_the_same_before_and_after_an_edit(server):
    tab = upload(server, "Title of the Object,Date of photograph\r\nTides,1961-02-30\r\nDunes,1962\r\n")
    assert tab.marks() == {"1-1": "warning"}
    tab.edit("1-1", "1961-02-28")
    tab.edit("2-1", "1962-13-01")
    assert tab.settled().marks() == {"2-1": "warning"}
